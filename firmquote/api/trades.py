"""Trades, and putting erroneous ones right."""

from decimal import Decimal
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Query

from exchange.commands import BustTrade, CorrectTrade
from exchange.prices import format_price
from exchange.rules.busts import standing_trade
from firmquote import assembly
from firmquote.api import models, views
from firmquote.api.live import Live, submit

router = APIRouter(tags=["trades"])


@router.get("/trades")
async def trades(
    runtime: Live, after: int = 0, limit: Annotated[int, Query(ge=1, le=10_000)] = 1000
) -> list[models.TradeRecord]:
    """Today's trades, oldest first. For the next page, pass the last ID as `after`."""
    today = runtime.market.exchange.matcher.trades
    later = (trade for trade_id, trade in today.items() if trade_id > after)
    return [views.trade(trade) for trade in islice(later, limit)]


@router.post("/trades/{trade_id}/bust")
async def bust(runtime: Live, trade_id: int) -> models.TradeRecord:
    """Breaks one of today's trades. Both members are told, and the feed cancels the sale."""
    submit(runtime, BustTrade(trade_id))
    return views.trade(runtime.market.exchange.matcher.trades[trade_id])


@router.post("/trades/{trade_id}/correct")
async def correct(runtime: Live, trade_id: int, body: models.Correction) -> models.TradeRecord:
    """Changes a trade's price or lowers its size. The feed cancels it and reports it again."""
    submit(
        runtime, CorrectTrade(trade_id, assembly.price(body.price or Decimal(0)), body.size or 0)
    )
    return views.trade(runtime.market.exchange.matcher.trades[trade_id])


@router.post("/trades/{trade_id}/review")
async def review(
    runtime: Live, trade_id: int, body: models.ReviewRequest | None = None
) -> models.Ruling:
    """Busts a trade if it is as far from the reference price as the scenario's thresholds."""
    market, body = runtime.market, body or models.ReviewRequest()
    trade = standing_trade(market.exchange.matcher, trade_id)
    rule = assembly.build_review_rule(runtime.simulation.scenario.erroneous_trades)
    reference = trade.reference if body.reference is None else assembly.price(body.reference)
    finding = rule.review(trade, reference, market.now)
    if finding.erroneous and not body.dry_run:
        submit(runtime, BustTrade(trade_id))
    return models.Ruling(
        erroneous=finding.erroneous,
        reference=format_price(reference),
        distance=format_price(finding.distance),
        threshold=format_price(finding.threshold),
        trade=views.trade(trade),
    )
