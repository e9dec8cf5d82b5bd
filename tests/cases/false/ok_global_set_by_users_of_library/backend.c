struct backend;

// A program that links with this library chooses its backend.
struct backend *current_backend;
