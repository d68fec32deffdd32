"""The folder that Windows users unzip and double-click. It can be built on any system."""
