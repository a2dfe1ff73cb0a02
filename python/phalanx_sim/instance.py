"""One simulator of any kind, with the rules that all kinds share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .adapter import Adapter, Moment, Params, attribute_of
from .errors import ContractError, InputError
from .options import EnvOptions
from .smac_adapter import SmacAdapter
from .snapshot import Snapshot, pack, unpack

EnvFactory = Callable[[], Any]


def _adapt(env: Any, options: EnvOptions) -> Adapter:
    # The other adapters are imported late because they need Gymnasium, which SMAC users may not have.
    if hasattr(env, "get_env_info") and hasattr(env, "get_avail_actions"):
        return SmacAdapter(env, options)
    if hasattr(env, "agent_iter"):
        raise InputError("This PettingZoo env takes turns. Serve its parallel_env instead.")
    if hasattr(env, "possible_agents"):
        from .pettingzoo_adapter import PettingZooAdapter

        return PettingZooAdapter(env, options)
    if hasattr(env, "action_space"):
        from .gymnasium_adapter import GymnasiumAdapter

        return GymnasiumAdapter(env, options)
    raise InputError(
        f"A {type(env).__name__} is not a simulator that can be served. Give a PettingZoo parallel env, "
        "a Gymnasium env with a tuple of agents, or a class with SMAC's interface."
    )


class Instance:
    """Plays one episode at a time, and hands the parameters to the simulator."""

    def __init__(self, make_env: EnvFactory, options: EnvOptions) -> None:
        self.adapter = _adapt(make_env(), options)
        self._options = options
        self._set_parameters = attribute_of(self.adapter.env, "set_parameters")
        self._save = attribute_of(self.adapter.env, "save_snapshot")
        self._load = attribute_of(self.adapter.env, "load_snapshot")
        self.has_snapshots = callable(self._save) and callable(self._load)
        dynamic = any(parameter.dynamic for parameter in options.parameters.values())
        if (
            self._set_parameters is None
            and options.parameters
            and (dynamic or not self.adapter.takes_options)
        ):
            raise InputError("The simulator cannot be told these parameters. Give it set_parameters(values).")

    def reset(self, seed: int, params: Params) -> Moment:
        if params and self._set_parameters is not None:
            self._set_parameters(dict(params))
            return self.adapter.reset(seed, None)
        return self.adapter.reset(seed, dict(params) or None)

    def step(self, actions: Sequence[int], params: Params | None) -> Moment:
        """`params`, when given, holds every parameter."""
        if params:
            self._set_parameters(dict(params))
        return self.adapter.step(actions)

    def snapshot(self, moment: Moment) -> bytes:
        """`moment` is what the last reset or step gave."""
        data = self._save()
        if not isinstance(data, bytes):
            raise ContractError(f"save_snapshot gave a {type(data).__name__}, not bytes")
        return pack(Snapshot(data, self.adapter.memory(), moment))

    def restore(self, packed: bytes, seed: int, params: Params) -> Moment:
        data, memory, moment = unpack(packed)
        # The reset hands over the parameters, and makes wrappers forget the last episode.
        self.reset(seed, params)
        self._load(data, seed)
        self.adapter.recall(memory)
        return moment

    def figures(self, moment: Moment) -> dict[str, float]:
        """The named outcomes in a step's infos. Of several agents' values, the first counts."""
        names = {"battle_won": "won", "won": "won"} | {key: key for key in self._options.figures}
        found: dict[str, float] = {}
        for info in moment.infos:
            for key, name in names.items():
                if isinstance(info, Mapping) and key in info:
                    found.setdefault(name, float(info[key]))
        return found

    def close(self) -> None:
        close = getattr(self.adapter.env, "close", None)
        if close is not None:
            close()
