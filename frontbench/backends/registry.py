"""Every back-end, and the options that choose among them."""

from dataclasses import dataclass, fields

from frontbase.errors import InputError, unknown
from frontbench.backends.base import Backend, Heard
from frontbench.backends.hybrid.backend import DnnBackend, GmmBackend
from frontbench.backends.hybrid.config import HybridConfig
from frontbench.backends.pretrained.backend import PretrainedBackend
from frontbench.backends.pretrained.config import PretrainedConfig
from frontbench.io.paths import safe_name

#: Those that have one name. A pretrained one has that of its recogniser.
BACKENDS: dict[str, type[Backend]] = {"gmm": GmmBackend, "dnn": DnnBackend}


@dataclass(frozen=True, kw_only=True)
class BackendsConfig(PretrainedConfig, HybridConfig):
    """Each back-end's own options, and which back-ends an experiment uses."""

    backends: tuple[str, ...] = ("dnn",)

    @property
    def backend_names(self) -> tuple[str, ...]:
        """Pretrained recognisers take the place of those that the experiment would train."""
        return self.recognizers or self.backends

    def backend_type(self, name: str) -> type[Backend]:
        return PretrainedBackend if name in self.recognizers else BACKENDS[name]

    @property
    def heard(self) -> Heard:
        """What the back-ends hear, and so what the front-ends must give."""
        return self.backend_type(self.backend_names[0]).hears

    def foreign_options(self) -> set[str]:
        """The names of the options that belong to the other kind of back-end."""
        hybrid, pretrained = ({f.name for f in fields(c)} for c in (HybridConfig, PretrainedConfig))
        return hybrid - pretrained if self.recognizers else pretrained - hybrid

    def check(self) -> None:
        for name in self.backends:
            if name not in BACKENDS:
                raise unknown("back-end", name, BACKENDS)
        check_names("back-end", [safe_name(name) for name in self.backend_names])
        if self.strengths:
            check_names("strength", [f"{strength:g}" for strength in set(self.strengths)])
        if len({self.backend_type(name).hears for name in self.backend_names}) > 1:
            raise InputError("some back-ends hear audio, and others features. Run them apart.")


def check_names(kind: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"no {kind} is given. Name at least one.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{kind} {repeated[0]!r} occurs twice. Remove one.")
