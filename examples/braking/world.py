"""Three of highway-env's cars on a straight road, and the leader's camera."""

import numpy as np
import pygame
from highway_env.road.graphics import RoadGraphics, WorldSurface
from highway_env.road.road import Road, RoadNetwork
from highway_env.vehicle.kinematics import Vehicle
from highway_env.vehicle.objects import Obstacle

SPEED, DECELERATION = 25.0, 6.0  # m/s and m/s^2
SIGHT = 75.0  # metres from the bumper to the obstacle, as it falls on the road
FRAME_SIZE, PIXELS_PER_METRE = (800, 120), 10.0


class World:
    def __init__(self) -> None:
        self._road = road = Road(RoadNetwork.straight_road_network(lanes=3, length=1000))
        road.vehicles = self.cars = [Vehicle(road, [x, 4], speed=SPEED) for x in (100, 70, 40)]
        self.obstacle: Obstacle | None = None

    @property
    def moving(self) -> bool:
        return bool(self.cars[0].speed > 1e-9)

    @property
    def distance_left(self) -> float:
        assert self.obstacle
        return float(self.obstacle.position[0] - Obstacle.LENGTH / 2 - self._bumper[0])

    def drop_obstacle(self) -> None:
        ahead = np.array([SIGHT + Obstacle.LENGTH / 2, 0])
        self.obstacle = Obstacle(self._road, self._bumper + ahead)
        self._road.objects.append(self.obstacle)

    def photograph(self) -> np.ndarray:
        """[row, column, RGB] The road ahead of the leader, from above."""
        surface = WorldSurface(FRAME_SIZE, 0, pygame.Surface(FRAME_SIZE))
        surface.scaling = PIXELS_PER_METRE
        surface.origin = self._bumper - [0, FRAME_SIZE[1] / 2 / PIXELS_PER_METRE]
        RoadGraphics.display(self._road, surface)
        RoadGraphics.display_road_objects(self._road, surface, offscreen=True)
        return pygame.surfarray.array3d(surface).swapaxes(0, 1)

    def step(self, seconds: float, braking: bool) -> None:
        """The followers brake with the leader."""
        for car in self.cars:
            deceleration = min(DECELERATION, car.speed / seconds) if braking else 0.0
            car.act({"acceleration": -deceleration, "steering": 0.0})
        self._road.step(seconds)

    @property
    def _bumper(self) -> np.ndarray:
        return self.cars[0].position + np.array([Vehicle.LENGTH / 2, 0])
