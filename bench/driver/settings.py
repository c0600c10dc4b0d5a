"""Where things are, and how long and large a run is."""

from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
DOCS = ROOT / "docs"


@dataclass(frozen=True)
class Settings:
    scale: float = 1.0
    """Multiplies the size of every data set, and every count of requests."""
    seconds: float = 0.3
    """The length of one timed run."""
    rounds: int = 5
    """How many runs each server gets for one figure."""
    best_of: int = 2
    """The same for a figure of the longest pauses, which takes the best run and not the median."""

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def unscaled(self) -> "Settings":
        """For a workload that has worked out its exact sizes."""
        return replace(self, scale=1.0)
