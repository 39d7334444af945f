"""Injected faults."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request
from pydantic import Field

from firmquote.api.feed import line_numbered
from firmquote.api.live import Live
from firmquote.runtime.faults import BROKER_KINDS, MOST_FAULTS, Fault, FaultRequest, Faults

router = APIRouter(tags=["faults"])


class FaultState(FaultRequest):
    id: int
    struck: int = Field(description="How often it has struck")


async def _faults(request: Request, runtime: Live) -> Faults:
    faults: Faults = request.app.state.faults
    return faults


Injected = Annotated[Faults, Depends(_faults)]


def _view(fault: Fault) -> FaultState:
    asked = fault.request.model_dump() | {"seed": fault.seed}
    return FaultState(**asked, id=fault.id, struck=fault.struck)


def _find(faults: Faults, fault_id: int) -> Fault:
    if fault_id not in faults.by_id:
        raise HTTPException(404, f"no fault {fault_id}; GET /faults lists them")
    return faults.by_id[fault_id]


@router.post("/faults")
async def inject_fault(runtime: Live, faults: Injected, body: FaultRequest) -> FaultState:
    """Aims a fault at one member, who need not have logged on yet, or at one feed line."""
    if body.line is not None:
        line_numbered(runtime.feed.feed, body.line)
    if body.stream is not None and all(each.name != body.stream for each in runtime.feed.streams):
        key = "udp" if body.stream == "A" else "udp_b"
        raise HTTPException(409, f"there is no stream {body.stream}; set feed.{key}")
    if body.member in runtime.simulation.roster.reserved:
        raise HTTPException(409, f"{body.member} is a simulated trader, and has no FIX session")
    if body.kind in BROKER_KINDS and runtime.simulation.scenario.server.broker_port is None:
        raise HTTPException(409, f"{body.kind} is for the broker's API; --broker-port turns it on")
    if len(faults.by_id) >= MOST_FAULTS:
        raise HTTPException(409, f"the limit is {MOST_FAULTS} faults; DELETE /faults clears them")
    return _view(faults.inject(body))


@router.get("/faults")
async def list_faults(faults: Injected) -> list[FaultState]:
    """Every fault since the last reset that was not deleted, spent ones included."""
    return [_view(fault) for fault in faults.by_id.values()]


@router.get("/faults/{fault_id}")
async def read_fault(faults: Injected, fault_id: int) -> FaultState:
    return _view(_find(faults, fault_id))


@router.delete("/faults")
async def delete_faults(faults: Injected) -> list[FaultState]:
    """Ends every fault. What they held back is written before this returns."""
    ended = list(faults.by_id.values())
    faults.lift(ended)
    return [_view(fault) for fault in ended]


@router.delete("/faults/{fault_id}")
async def delete_fault(faults: Injected, fault_id: int) -> FaultState:
    """Ends one fault. What it held back is written before this returns."""
    fault = _find(faults, fault_id)
    faults.lift([fault])
    return _view(fault)
