"""Outdoor light at the eye, from place, date and weather."""

from datetime import datetime
from functools import lru_cache

import numpy as np
from astral.julian import julianday, julianday_to_juliancentury
from astral.sun import eq_of_time, sun_declination

from testbed.core.samples import Floats
from testbed.core.streams import Streams
from testbed.subject.plans.itinerary import DAY_MIN, Stay

# Round figures for horizontal illuminance under a clear sky, from night through twilight to noon.
_ELEVATION_DEG = (-18, -12, -6, 0, 5, 10, 20, 30, 50, 90)
_CLEAR_SKY_LUX = (0.001, 0.008, 3.4, 600, 4500, 11_000, 28_000, 48_000, 85_000, 120_000)
# The eye faces the horizon, under a brow and often in shade, so it gets more of a low sun's light.
_EYE_SHARE = (0.35, 0.35, 0.35, 0.35, 0.35, 0.3, 0.25, 0.2, 0.15, 0.1)
_AT_EYE_LUX = np.multiply(_CLEAR_SKY_LUX, _EYE_SHARE)
_OVERCAST_SHARE = 0.1


def sun_elevation_deg(
    origin: datetime, latitude: float, longitude: float, minutes: np.ndarray
) -> Floats:
    """Without refraction, at minutes after the UTC time `origin`."""
    # astral gives the sun's place once a day; asking it for every minute would take seconds.
    since_midnight = minutes + origin.hour * 60 + origin.minute
    days = np.arange(since_midnight[0] // DAY_MIN, since_midnight[-1] // DAY_MIN + 2)
    centuries = [julianday_to_juliancentury(julianday(origin.date()) + day) for day in days]
    declination, equation_min = (
        np.interp(since_midnight / DAY_MIN, days, [daily(century) for century in centuries])
        for daily in (sun_declination, eq_of_time)
    )
    hour_angle = np.radians((since_midnight + equation_min) / 4 + longitude - 180)
    north, tilt = np.radians(latitude), np.radians(declination)
    height = np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.cos(hour_angle)
    return np.degrees(np.arcsin(np.clip(height, -1, 1)))


@lru_cache(maxsize=4)
def _clear_sky_lux(stays: tuple[Stay, ...], start_min: int, end_min: int) -> Floats:
    lux = np.zeros(end_min - start_min)
    for stay, until_min in zip(stays, [s.arrive_min for s in stays[1:]] + [end_min], strict=True):
        minutes = np.arange(max(stay.arrive_min, start_min), min(until_min, end_min))
        if len(minutes):
            longitude = stay.longitude + 15 * stay.east_h
            elevation = sun_elevation_deg(stay.origin, stay.latitude, longitude, minutes + 0.5)
            log_lux = np.interp(elevation, _ELEVATION_DEG, np.log(_AT_EYE_LUX))
            lux[minutes - start_min] = np.exp(log_lux)
    return lux


def daylight_lux(
    stays: list[Stay], start_min: int, end_min: int, cloud_cover: float, streams: Streams
) -> Floats:
    """For each minute. Each subject has weather of their own, so that subjects are independent."""
    hours = (end_min - start_min) // 60 + 2
    swing = 2 * min(cloud_cover, 1 - cloud_cover)
    cover = cloud_cover + swing * 0.5 * np.tanh(streams.drift("weather", hours, 24))
    hourly = _OVERCAST_SHARE**cover
    share = np.outer(np.diff(hourly), np.arange(60) / 60)
    share += hourly[:-1, None]
    lux = share.ravel()[: end_min - start_min]
    lux *= _clear_sky_lux(tuple(stays), start_min, end_min)
    return lux
