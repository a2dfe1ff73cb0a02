from collections.abc import Mapping, Sequence
from typing import Any

from .adapter import Moment, Params, StateReader, join_rewards
from .options import EnvOptions
from .spaces import ActionTable, ObservationReader


class PettingZooAdapter:
    """A PettingZoo parallel env. The team is `possible_agents`, and those not in play observe zeros."""

    takes_options = True

    def __init__(self, env: Any, options: EnvOptions) -> None:
        self.env = env
        self._options = options
        self._agents = list(env.possible_agents)
        self._readers = [ObservationReader(env.observation_space(agent)) for agent in self._agents]
        self._tables = [ActionTable(env.action_space(agent), options.bins) for agent in self._agents]
        self._read_state = StateReader(env)
        self._playing: set[Any] = set()
        self.action_counts: Sequence[int] = [table.count for table in self._tables]

    def reset(self, seed: int, options: Params | None) -> Moment:
        observations, infos = self.env.reset(seed=seed, options=options)
        self._playing = set(self.env.agents)
        return self._look(observations, infos)

    def step(self, actions: Sequence[int]) -> Moment:
        chosen = {
            agent: table[action]
            for agent, table, action in zip(self._agents, self._tables, actions, strict=True)
            if agent in self._playing
        }
        observations, rewards, terminations, truncations, infos = self.env.step(chosen)
        # Some envs keep listing an agent after its last step, and do not flag it again.
        listed = (agent for agent in self.env.agents if agent in chosen or agent in observations)
        self._playing = {agent for agent in listed if not (terminations.get(agent) or truncations.get(agent))}
        moment = self._look(observations, infos)
        earned = (rewards[agent] for agent in self._agents if agent in rewards)
        moment.reward = join_rewards(earned, self._options)
        if not self._playing:
            moment.truncated = any(truncations.get(agent) for agent in chosen)
            moment.terminated = not moment.truncated
            # The last step's values are bootstrapped, so those who played it keep their choice of action.
            moment.absent = [index for index, agent in enumerate(self._agents) if agent not in chosen]
        return moment

    def memory(self) -> Sequence[int]:
        return [index for index, agent in enumerate(self._agents) if agent in self._playing]

    def recall(self, memory: Sequence[int]) -> None:
        self._playing = {agent for index, agent in enumerate(self._agents) if index in memory}

    def _look(self, observations: Mapping[Any, Any], infos: Mapping[Any, Any]) -> Moment:
        return Moment(
            observations=[
                reader.features(observations[agent]) if agent in observations else reader.blank
                for agent, reader in zip(self._agents, self._readers, strict=True)
            ],
            state=self._read_state(),
            masks=[ObservationReader.mask(observations.get(name), infos.get(name)) for name in self._agents],
            absent=[index for index, agent in enumerate(self._agents) if agent not in self._playing],
            infos=infos.values(),
        )
