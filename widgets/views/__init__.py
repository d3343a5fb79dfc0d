"""One view a module. They know neither the application nor each other."""
