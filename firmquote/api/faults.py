"""Injected faults."""

from fastapi import APIRouter

router = APIRouter(tags=["faults"])
