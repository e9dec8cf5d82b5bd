namespace shapes {
inline namespace v1 {
struct Named {
  virtual const char *name() const = 0;
};
struct Shape {
  virtual ~Shape();
  virtual int area(const int &scale);
};
struct Square : Shape, Named {
  int area(const int &scale) override;
  const char *name() const override;
};
int Square::area(const int &scale) { return scale; }
const char *Square::name() const { return nullptr; }

template <class T> struct Box {
  T get() const { return value; }
  T value;
};
} // namespace v1
} // namespace shapes

int dispatch(shapes::Shape *shape, shapes::Square *square, shapes::Box<int> &box) {
  shapes::Named *named = square;
  named->name();
  int area = shape->area(box.get());
  delete shape;
  return [&] { return area; }();
}
