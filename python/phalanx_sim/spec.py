"""What a client is told about an env, and the sizes that follow from it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from .adapter import attribute_of, innermost
from .errors import InputError
from .instance import Instance
from .options import EnvOptions
from .snapshot import MAX_SNAPSHOT_BYTES

MAX_REPLY_BYTES = 2**28
ENVELOPE_BYTES = 4096
FIGURE_BYTES = 1024
STEP_LIMIT_NAMES = ("max_cycles", "max_steps", "max_episode_steps", "_max_episode_steps", "episode_limit")


@dataclass(frozen=True)
class Spec:
    name: str
    observation_sizes: tuple[int, ...]
    action_counts: tuple[int, ...]
    state_size: int | None
    step_limit: int
    masked: bool
    has_snapshots: bool = False

    @property
    def sends_masks(self) -> bool:
        """Whether any action is ever illegal, be it only as padding."""
        return self.masked or len(set(self.action_counts)) > 1

    def episodes_per_reply(self) -> int:
        agents = len(self.action_counts)
        floats = agents * max(self.observation_sizes) + (self.state_size or 0)
        masks = agents * max(self.action_counts) if self.sends_masks else 0
        return (MAX_REPLY_BYTES - ENVELOPE_BYTES) // (4 * floats + masks + 9 + FIGURE_BYTES)

    def max_request_bytes(self, options: EnvOptions, max_episodes: int) -> int:
        parameter_bytes = sum(len(name.encode()) + 14 for name in options.parameters)
        episodes = max_episodes * (32 + 4 * len(self.action_counts) + parameter_bytes)
        return ENVELOPE_BYTES + episodes + (MAX_SNAPSHOT_BYTES if self.has_snapshots else 0)

    def to_wire(self, options: EnvOptions) -> dict[str, Any]:
        sizes = zip(self.observation_sizes, self.action_counts, strict=True)
        scales = options.observation_scales
        fields = {
            "name": self.name,
            "version": options.version,
            "agents": [{"observationSize": size, "actionCount": count} for size, count in sizes],
            "stateSize": self.state_size,
            "stepLimit": self.step_limit,
            "masked": self.masked or None,
            "deterministic": options.deterministic or None,
            "parameters": {name: _present(asdict(value)) for name, value in options.parameters.items()}
            or None,
            "score": options.score and {"zero": float(options.score[0]), "one": float(options.score[1])},
            "observationScales": None if scales is None else [float(scale) for scale in scales],
            "labels": {name: str(value) for name, value in options.labels.items()} or None,
        }
        return _present(fields)


def _present(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields that have a value, with NumPy's numbers as plain ones, which MessagePack can write."""
    return {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in fields.items()
        if value is not None
    }


def _name_of(env: Any) -> str:
    metadata = getattr(env, "metadata", None)
    declared = metadata.get("name") if isinstance(metadata, dict) else None
    return str(getattr(getattr(env, "spec", None), "id", None) or declared or type(innermost(env)).__name__)


def _step_limit_of(env: Any) -> int:
    limits = [attribute_of(env, name) for name in STEP_LIMIT_NAMES]
    limits.append(getattr(getattr(env, "spec", None), "max_episode_steps", None))
    if hasattr(env, "get_env_info"):
        limits.append(env.get_env_info().get("episode_limit"))
    known = [int(limit) for limit in limits if isinstance(limit, int | np.integer) and limit > 0]
    if not known:
        raise InputError("The simulator does not say how long an episode may be. Give --step-limit.")
    return min(known)


def probe(instance: Instance, options: EnvOptions) -> Spec:
    """Resets the instance once: only then does it show whether it has masks and a state."""
    moment = instance.reset(0, {name: parameter.default for name, parameter in options.parameters.items()})
    env = instance.adapter.env
    has_masks = moment.masks is not None and any(mask is not None for mask in moment.masks)
    return Spec(
        name=options.name or _name_of(env),
        observation_sizes=tuple(np.size(observation) for observation in moment.observations),
        action_counts=tuple(instance.adapter.action_counts),
        state_size=None if moment.state is None else np.size(moment.state) or None,
        step_limit=options.step_limit or _step_limit_of(env),
        masked=options.masked or has_masks,
        has_snapshots=instance.has_snapshots,
    )
