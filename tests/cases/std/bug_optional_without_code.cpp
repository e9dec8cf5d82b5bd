// flags: -std=c++17
// The members are compiled elsewhere, so only their description says what they do.
namespace folly {
struct None {};
template <class T> class Optional {
    T stored;
    bool is_set;

public:
    Optional();
    Optional(const T &);
    Optional(const Optional &);
    Optional &operator=(const None &);
    T &operator*();
    T *get_pointer();
    T value_or(const T &) const;
};
}

long copy_of_cleared(long seconds)
{
    folly::Optional<long> limit(seconds);
    limit = folly::None();
    folly::Optional<long> copy(limit);
    return *copy; // expect: empty-optional
}

long through_pointer()
{
    folly::Optional<long> limit;
    return *limit.get_pointer(); // expect: null-deref
}

long copy_of_set(long seconds)
{
    folly::Optional<long> limit(seconds), unset;
    folly::Optional<long> copy(limit);
    return unset.value_or(30) == 30 && *copy == seconds ? *limit.get_pointer() : *unset;
}
