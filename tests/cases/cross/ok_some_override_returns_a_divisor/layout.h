struct Layout { virtual int columns() const = 0; };
