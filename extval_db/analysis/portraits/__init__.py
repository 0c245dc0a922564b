"""What a network looks like beside its twin, as plain arrays that a figure or a terminal can draw."""
