"""Trades, and putting erroneous ones right."""

from decimal import Decimal

from fastapi import APIRouter, Response

from exchange.commands import BustTrade, CorrectTrade
from exchange.instruments import unpadded
from exchange.listing import Trade
from exchange.prices import format_price
from exchange.rules.busts import standing_trade
from firmquote.api import models, views
from firmquote.api.live import Live
from firmquote.api.paging import After, Limit, Newest
from firmquote.api.reading import InTurns
from firmquote.simulation import engine_settings
from firmquote.web.reach import submit

router = APIRouter(tags=["trades"])


@router.get("/trades", response_model=list[models.TradeRecord])
async def trades(
    reading: InTurns,
    symbol: str = "",
    venue: str = "",
    member: str = "",
    after: After = 0,
    limit: Limit = 1000,
    newest: Newest = False,
) -> Response:
    """Today's latest trades, oldest first. `symbol` may be a root."""
    symbol = unpadded(symbol)

    def wanted_id(trade: Trade) -> int | None:
        wanted = (
            views.is_named(trade.sale.instrument, symbol)
            and venue in ("", trade.sale.venue.name)
            and member in ("", trade.buyer.member.name, trade.seller.member.name)
        )
        return trade.sale.trade_id if wanted else None

    held = list(reading.market.exchange.matcher.trades.values())
    rows = reversed(held) if newest else held
    chosen = await reading.page(rows, wanted_id, lambda trade: trade, after, limit, newest)
    return await reading.answer_list(map(views.trade, chosen))


@router.post("/trades/{trade_id}/bust")
async def bust(runtime: Live, trade_id: int) -> models.TradeRecord:
    """Breaks one of today's trades. Both members are told, and the feed cancels the sale."""
    submit(runtime, BustTrade(trade_id))
    return views.trade(runtime.market.exchange.matcher.trades[trade_id])


@router.post("/trades/{trade_id}/correct")
async def correct(runtime: Live, trade_id: int, body: models.Correction) -> models.TradeRecord:
    """Changes a trade's price or lowers its size. The feed cancels it and reports it again."""
    price = engine_settings.price(body.price or Decimal(0))
    submit(runtime, CorrectTrade(trade_id, price, body.size or 0, body.force))
    return views.trade(runtime.market.exchange.matcher.trades[trade_id])


@router.post("/trades/{trade_id}/review")
async def review(
    runtime: Live, trade_id: int, body: models.ReviewRequest | None = None
) -> models.Ruling:
    """Busts a trade if it is as far from the reference price as the scenario's thresholds."""
    market, body = runtime.market, body or models.ReviewRequest()
    trade = standing_trade(market.exchange.matcher, trade_id)
    rule = engine_settings.build_review_rule(runtime.simulation.scenario.erroneous_trades)
    reference = trade.reference if body.reference is None else engine_settings.price(body.reference)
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
