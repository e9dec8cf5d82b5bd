# Locks. One that is `entered` or `shared` may have been held already, so its release says nothing of what follows.

protocol lock {
    event init: new -> free {
        pthread_mutex_init, pthread_rwlock_init(v, attributes) when attributes == 0
        mtx_init(v, kind) when kind & 1 == 0
        pthread_spin_init, g_mutex_init, g_rw_lock_init, __mutex_init, __init_rwsem(v)
    }
    # Its attributes may make a mutex recursive.
    event configure: new -> free {
        pthread_mutex_init(v, attributes) when attributes != 0
        mtx_init(v, kind) when kind & 1 != 0
    }
    # Of a lock that is never recursive.
    event take: held -> nested, shared -> nested, entered -> nested, nested -> unknown, any -> held {
        pthread_rwlock_wrlock, pthread_spin_lock(v) expects result == 0
        std::mutex::lock, std::timed_mutex::lock, std::shared_mutex::lock, std::shared_timed_mutex::lock(v)
        g_mutex_lock, g_rw_lock_writer_lock(v)
        mutex_lock, mutex_lock_nested, mutex_lock_io, down_write, down_write_nested, _raw_spin_lock, _raw_spin_lock_bh,
            _raw_spin_lock_irq, _raw_spin_lock_irqsave, _raw_spin_lock_nested, _raw_write_lock, _raw_write_lock_bh,
            _raw_write_lock_irq, _raw_write_lock_irqsave(v)
        mutex_lock_interruptible, mutex_lock_killable, mutex_lock_interruptible_nested, mutex_lock_killable_nested,
            down_write_killable(v) when result == 0
        acquire-capability
    }
    # Of one that is recursive if it was set up so.
    event take-configurable: held -> nested, nested -> unknown, any -> held {
        pthread_mutex_lock, mtx_lock(v) expects result == 0
    }
    event try: held -> nested, shared -> nested, entered -> nested, nested -> unknown, any -> held {
        pthread_mutex_trylock, pthread_mutex_timedlock, pthread_mutex_clocklock, __pthread_mutex_timedlock64,
            pthread_rwlock_trywrlock, pthread_rwlock_timedwrlock, pthread_spin_trylock, mtx_trylock,
            mtx_timedlock(v) when result == 0
        std::mutex::try_lock, std::timed_mutex::try_lock, std::timed_mutex::try_lock_for,
            std::timed_mutex::try_lock_until, std::shared_mutex::try_lock, std::shared_timed_mutex::try_lock,
            std::shared_timed_mutex::try_lock_for, std::shared_timed_mutex::try_lock_until, g_mutex_trylock,
            g_rw_lock_writer_trylock, mutex_trylock, down_write_trylock, _raw_spin_trylock,
            _raw_spin_trylock_bh, _raw_write_trylock(v) when result != 0
        _atomic_dec_and_lock, _atomic_dec_and_lock_irqsave, refcount_dec_and_lock, refcount_dec_and_lock_irqsave,
            refcount_dec_and_mutex_lock, atomic_dec_and_mutex_lock(_, v) when result != 0
        try-acquire-capability
    }
    event share: start -> shared, free -> shared, any -> unknown {
        pthread_rwlock_rdlock(v) expects result == 0
        std::shared_mutex::lock_shared, std::shared_timed_mutex::lock_shared, g_rw_lock_reader_lock, down_read,
            _raw_read_lock, _raw_read_lock_bh, _raw_read_lock_irq, _raw_read_lock_irqsave(v)
        acquire-shared-capability
    }
    # Of a recursive lock, and a try to share one.
    event enter: start -> entered, free -> entered, any -> unknown {
        std::recursive_mutex::lock, std::recursive_timed_mutex::lock, g_rec_mutex_lock(v)
        rcu_read_lock, rcu_read_lock_bh, rcu_read_lock_sched()
        pthread_rwlock_tryrdlock, pthread_rwlock_timedrdlock(v) when result == 0
        std::recursive_mutex::try_lock, std::recursive_timed_mutex::try_lock, std::recursive_timed_mutex::try_lock_for,
            std::recursive_timed_mutex::try_lock_until, std::shared_mutex::try_lock_shared,
            std::shared_timed_mutex::try_lock_shared, std::shared_timed_mutex::try_lock_shared_for,
            std::shared_timed_mutex::try_lock_shared_until, g_rec_mutex_trylock, g_rw_lock_reader_trylock,
            down_read_trylock, _raw_read_trylock(v) when result != 0
        down_read_killable, down_read_interruptible(v) when result == 0
    }
    event give: nested -> held, entered -> start, shared -> start, any -> free {
        pthread_mutex_unlock, pthread_rwlock_unlock, pthread_spin_unlock, mtx_unlock(v) expects result == 0
        std::mutex::unlock, std::timed_mutex::unlock, std::shared_mutex::unlock, std::shared_timed_mutex::unlock,
            g_mutex_unlock, g_rw_lock_writer_unlock, mutex_unlock, up_write, _raw_spin_unlock, _raw_spin_unlock_bh,
            _raw_spin_unlock_irq, _raw_spin_unlock_irqrestore, _raw_write_unlock, _raw_write_unlock_bh,
            _raw_write_unlock_irq, _raw_write_unlock_irqrestore, __raw_spin_unlock, __raw_spin_unlock_irq,
            __raw_write_unlock, __raw_write_unlock_irq(v)
        release-capability
    }
    event leave: entered -> start, shared -> start, any -> unknown {
        std::recursive_mutex::unlock, std::recursive_timed_mutex::unlock, std::shared_mutex::unlock_shared,
            std::shared_timed_mutex::unlock_shared, g_rec_mutex_unlock, g_rw_lock_reader_unlock, up_read,
            _raw_read_unlock, _raw_read_unlock_bh, _raw_read_unlock_irq, _raw_read_unlock_irqrestore,
            __raw_read_unlock, __raw_read_unlock_irq(v)
        rcu_read_unlock, rcu_read_unlock_bh, rcu_read_unlock_sched()
    }
    # A wait releases the lock and takes it again.
    event wait {
        pthread_cond_wait, pthread_cond_timedwait, pthread_cond_clockwait, cnd_wait, cnd_timedwait, g_cond_wait,
            g_cond_wait_until(_, v)
    }
}

prop lock-held := (lock: return while held, shared, entered) {
    message "{value} is still locked when the function returns"
    cwe 667
    aliases locks
    default off
    title "Lock that is not released"
    what """
        A function takes a lock, and returns with it on one path although it releases it on others, or although
        nothing in the program releases it afterwards. The result stands on the call that takes the lock. A function
        that returns with the lock for its callers to release, always or exactly when it succeeds, is no defect.
    """
    why "The next thread that wants the lock waits for ever."
    faulty """
        #include <pthread.h>

        struct queue { pthread_mutex_t mutex; int length; };

        int queue_take(struct queue *queue)
        {
            pthread_mutex_lock(&queue->mutex);
            if (queue->length == 0)
                return -1;
            queue->length--;
            pthread_mutex_unlock(&queue->mutex);
            return 0;
        }
    """
    fixed """
        #include <pthread.h>

        struct queue { pthread_mutex_t mutex; int length; };

        int queue_take(struct queue *queue)
        {
            pthread_mutex_lock(&queue->mutex);
            int status = queue->length == 0 ? -1 : 0;
            if (status == 0)
                queue->length--;
            pthread_mutex_unlock(&queue->mutex);
            return status;
        }
    """
}

prop double-lock := (lock: take while held, shared), (lock: share while held),
    (lock: take-configurable while held unless configure) {
    message "{value} is locked while this thread holds it already"
    cwe 764
    aliases locks
    default off
    title "Lock taken twice"
    what """
        A thread takes a lock that it holds, and that is not recursive. A mutex that the program sets up with
        attributes counts as recursive.
    """
    why "The thread waits for itself, for ever."
    faulty """
        #include <pthread.h>

        static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
        static int total;

        void add(int amount)
        {
            pthread_mutex_lock(&mutex);
            total += amount;
            pthread_mutex_unlock(&mutex);
        }

        void add_interest(void)
        {
            pthread_mutex_lock(&mutex);
            add(total / 100);
            pthread_mutex_unlock(&mutex);
        }
    """
    fixed """
        #include <pthread.h>

        static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
        static int total;

        void add_interest(void)
        {
            pthread_mutex_lock(&mutex);
            total += total / 100;
            pthread_mutex_unlock(&mutex);
        }
    """
}

prop unlock-unheld := (lock: give, wait while free) {
    message "{value} is unlocked while this thread does not hold it"
    cwe 765
    aliases locks
    default off
    title "Unlock of a lock that is not held"
    what """
        A lock is released, or a condition is waited for with it, after it was released already, or after it was set
        up and never taken.
    """
    why """
        The behaviour is undefined. Usually it releases the lock from under another thread, so that two run in the
        section that it guards.
    """
    faulty """
        #include <pthread.h>

        static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
        static int length;

        void take(void)
        {
            pthread_mutex_lock(&mutex);
            if (length == 0) {
                pthread_mutex_unlock(&mutex);
                goto out;
            }
            length--;
        out:
            pthread_mutex_unlock(&mutex);
        }
    """
    fixed """
        #include <pthread.h>

        static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
        static int length;

        void take(void)
        {
            pthread_mutex_lock(&mutex);
            if (length > 0)
                length--;
            pthread_mutex_unlock(&mutex);
        }
    """
}
