"""The members who act out a situation. The crowd leaves them alone, so it plays as staged."""

from typing import Final

STAGE_MAKERS: Final = ("CTL-STAGE-MAKER-1", "CTL-STAGE-MAKER-2")
STAGE_CUSTOMER: Final = "CTL-STAGE-CUSTOMER"
