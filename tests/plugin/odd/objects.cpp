// The corners of the C++ object model. It needs no library, so any target takes it.
namespace std {
class type_info;
}

struct Empty {};
struct Incomplete;
struct Root {
  Root(int);
  virtual ~Root();
  virtual Root *clone(Empty, const char *);
  virtual int operator()(int) = 0;
};
struct Left : virtual Root {
  Left(int *);
};
struct Right : virtual Root {
  Right();
};
struct Both final : Left, Right {
  using Left::Left;
  Both *clone(Empty, const char *) override { return this; }
  int operator()(int n) override { return n; }
  Both(int *p, Empty) : Root(1), Left(p) {}
};
Left::Left(int *p) try : Root(*p) {
} catch (...) {
}

struct Text {
  Text(const char * = "");
  Text(const Text &);
  ~Text();
  explicit operator bool() const;
};
void takes(Incomplete);
void (*pointer)(Incomplete) = takes;
thread_local Text per_thread;
Text global[2];

int members(Root *root, int (Root::*method)(int), int Both::*field, Text text) {
  struct Pair {
    int first, second;
  } pair{1, 2};
  auto [first, second] = pair;
  Both *both = dynamic_cast<Both *>(root);
  Text *texts = new Text[first]{"a"};
  delete[] texts;
  auto generic = [=](auto n) mutable { return (root->*method)(n) + both->*field + (text ? 1 : 0); };
  root->~Root();
  ::delete new Both(&second, {});
  return second && Text() ? generic(1) : throw per_thread;
}

Text named(bool early) noexcept {
  Text text;
  if (early)
    return text;
  for (const Text &each : global)
    if (each)
      return each;
  return text;
}
