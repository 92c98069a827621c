"""What the plugin adds to Processing's own dialog of a tool. The modeler and batch see none of it."""
