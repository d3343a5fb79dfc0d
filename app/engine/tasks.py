"""The jobs that an analyst comes to do. Each tool names one, and is a method of it."""

from enum import Enum


class Task(Enum):
    """A job in plain words. The window, the search and the manual list them in this order."""

    MATERIALS = "Find materials"
    COVER = "Cover of my classes"
    MINERALS = "Map minerals"
    CHANGE = "Compare dates"
    TARGETS = "Find one material"
    CLASSES = "Classify"
    ANOMALIES = "Find anomalies"
    THERMAL = "Study a thermal scene"
    INDICES = "Map an index, such as NDVI"
    COMPONENTS = "Reduce bands or noise"
    SHARPENING = "Sharpen with a finer image"
    CHECKING = "Check or measure a map"
    PREPARING = "Prepare the scene"
