"""The ESP32 port's module of this name, which holds the filesystem's partition."""

bdev: object = None  # None while the files are a folder on the PC
