"""Running a tool and editing its result, each with the recipe that would repeat it."""
