from chromatrix_emulator.port import EmulatedPort as Serial

__all__ = ["Serial"]
