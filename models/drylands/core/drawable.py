"""What lets a result draw itself."""

from typing import Any

# The package loads `plot` on first use, so this is the one way up to the charts, and costs nothing till then.
import drylands


class Drawable:
    """A result with a picture. A notebook shows the picture under the result's `sentence`, if it has one."""

    def plot(self, baseline: Any = None) -> Any:
        """Draw this result, as `drylands.plot` does.

        Args:
            baseline: Another result of the same kind to draw beside it; none by default.

        Returns:
            A HoloViews overlay, or a layout of them if the result has several charts.

        Example:
            >>> type(drylands.Savanna().bifurcation().plot()).__name__
            'Overlay'
        """
        return drylands.plot(self, baseline)

    def _repr_html_(self) -> str:
        return str(drylands.plot(self, still=True))
