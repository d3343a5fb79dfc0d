"""A profile along a line, as a figure shows it."""

from app.engine.profiles import Profile
from app.report.pictures import Line, PlotPicture


def profile_picture(profile: Profile) -> PlotPicture:
    lines = [Line(each.name, profile.distances, each.values, each.colour) for each in profile.series]
    return PlotPicture("Profile", profile.distance_label, profile.quantity, lines)
