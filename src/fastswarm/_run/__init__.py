"""The parts of a run that `minimize`, `Optimizer`, studies and the drop-in layers share."""
