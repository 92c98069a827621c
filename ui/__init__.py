"""The desktop side: icons, layer styles and dialogs."""
