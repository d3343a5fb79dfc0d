"""One view a module, in the folders of `app/gui`. They know neither the application nor each other."""
