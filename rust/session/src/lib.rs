//! What the plugin and the command line share.
