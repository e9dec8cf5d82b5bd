// The standard mutexes, with and without their guards.
#include <mutex>
#include <stdexcept>

class Account {
public:
    int balance();
    void add_interest();
    void withdraw(int amount);
    void reset();

private:
    std::mutex mutex;
    int cents = 0;
};

int Account::balance()
{
    std::lock_guard<std::mutex> guard(mutex);
    return cents;
}

void Account::add_interest()
{
    std::unique_lock<std::mutex> guard(mutex);
    cents += balance() / 100; // expect: double-lock
}

void Account::withdraw(int amount)
{
    mutex.lock(); // expect: lock-held
    if (amount > cents)
        throw 1;
    cents -= amount;
    mutex.unlock();
}

void Account::reset()
{
    std::lock_guard<std::mutex> guard(mutex);
    cents = 0;
    mutex.unlock();
} // expect: unlock-unheld
