"""The two default themes. Their colours are among the 256 of xterm, so they look the same without true colour."""

from textual.theme import Theme

DARK = Theme(
    name="dark",
    primary="#0087d7",
    accent="#ffaf5f",
    warning="#ffaf5f",
    error="#ff5f5f",
    success="#5fd787",
    foreground="#e4e4e4",
    background="#121212",
    surface="#1c1c1c",
    panel="#303030",
    variables={
        "block-cursor-background": "#005faf",
        "block-cursor-foreground": "#ffffff",
        "text-primary": "#5fafff",
        "text-accent": "#ffaf5f",
        "text-error": "#ff8787",
        "text-success": "#5fd787",
    },
)
LIGHT = Theme(
    name="light",
    dark=False,
    primary="#0087d7",
    accent="#af5f00",
    warning="#af5f00",
    error="#d70000",
    success="#008700",
    foreground="#1c1c1c",
    background="#ffffff",
    surface="#eeeeee",
    panel="#e4e4e4",
    variables={
        "block-cursor-background": "#005faf",
        "block-cursor-foreground": "#ffffff",
        "text-primary": "#005faf",
        "text-accent": "#875f00",
        "text-error": "#af0000",
        "text-success": "#005f00",
    },
)
