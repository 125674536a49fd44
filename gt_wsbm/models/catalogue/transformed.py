"""A model of any monotone function of the weights."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from gt_wsbm.models.family import FamilyModel
from gt_wsbm.models.model import Encoding, checked_name
from gt_wsbm.models.resolution import Rounded
from gt_wsbm.models.scalar import example_in
from gt_wsbm.models.scalar_encoding import ScalarEncoding
from gt_wsbm.models.support import Floats, Interval, Unsupported, checked_range
from gt_wsbm.models.transformations import Chain, Transformation
from gt_wsbm.models.user_transformation import Function, UserTransformation
from gt_wsbm.models.wrapper import Wrapper


@dataclass(frozen=True, repr=False)
class Transformed(Wrapper):
    """The weights, after a monotone transformation, follow another model.

    The description length includes the Jacobian and allows for rounding, so it can be compared
    with any other model's.

    Parameters
    ----------
    model : str or model
        The model of ``forward(x)``. It receives the ``rec_params``; its ``resolution`` is in the
        units of x. A model of counts needs a ``forward`` that gives whole numbers.
    forward : callable
        Strictly increasing or decreasing. Takes and returns an array.
    derivative, inverse : callable, optional
        Found numerically if left out, and checked against ``forward`` if given.
    support : (float, float), optional
        The range of x. By default the widest usual range, such as all reals, x > 0 or (0, 1),
        that holds the values and on which ``forward`` is monotone.
    name : str, optional
        For tables and messages. :func:`register` sets it too.
    missing : bool
        Whether NaN marks an edge without a value.

    Examples
    --------
    >>> Transformed("normal", np.arcsinh).name
    'arcsinh-normal'
    """

    forward: Function
    derivative: Function | None = None
    inverse: Function | None = None
    support: tuple[float, float] | None = None
    _: KW_ONLY
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.inner, FamilyModel | Transformed):
            raise TypeError(
                f"Transformed cannot take the model {self.inner.name!r}; put it innermost, as in "
                "Hurdle(Transformed(model, forward))"
            )
        self._check_functions(("forward",), ("derivative", "inverse"))
        if self.support is not None:
            self._set("support", checked_range("support", self.support, finite=False))
        function = getattr(self.forward, "__name__", "")
        default = f"{function if function.isidentifier() else 'transformed'}-{self.inner.name}"
        self._set("name", checked_name(self.name or default))

    def check(self, values: Floats) -> None:
        function = self._function(values)
        function.verify(values)
        images = function.forward(values)
        if self._family.is_discrete:
            whole = np.rint(images)
            images = np.where(np.abs(images - whole) < 1e-9, whole, images)
        try:
            self.inner.check(images)
        except Unsupported as error:
            remedy = f"change forward, or use another model than {self.inner.name!r} after it"
            raise Unsupported(
                error.offending, f"{error.problem} after the transformation", error.remedy or remedy
            ) from None

    def transformation(self, rounded: Rounded) -> Transformation:
        function = self._function(rounded.x)
        assert isinstance(self.inner, FamilyModel | Transformed)
        with np.errstate(all="ignore"):
            return Chain(function, self.inner.transformation(function.image(rounded)))

    def encode(self, values: Floats) -> Encoding:
        support = self._function(values).domain
        return ScalarEncoding.of(self._family, values, support, self.transformation)

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        function = self._function(np.empty(0))
        images = self.inner.example(size, rng)
        with np.errstate(all="ignore"):
            values = function.inverse(images)
        reached = np.isclose(function.forward(values), images)
        if not reached.any():
            return example_in(function.domain, size, rng)
        return values if reached.all() else np.resize(values[reached], size)

    @property
    def _family(self) -> FamilyModel:
        assert isinstance(self.innermost, FamilyModel)
        return self.innermost

    def _function(self, values: Floats) -> UserTransformation:
        support = None if self.support is None else Interval(*self.support)
        return UserTransformation.on(values, support, self.forward, self.derivative, self.inverse)
