# POSIX and C11 threads. Where a thread waits for another, the other's code has run: that is `calls-back`.

# The argument is kept even on failure, which few programs test for.
model pthread_create(thread, attributes, start, argument) {
    writes thread
    starts start(argument)
    keeps start, argument
    calls-back
    ensures result >= 0
}
model thrd_create(thread, start, argument) { writes thread; starts start(argument); keeps start, argument; calls-back }
model pthread_join, thrd_join(thread, out) { when out != 0: writes out; calls-back; ensures result >= 0 }
model pthread_detach, pthread_cancel, pthread_kill, thrd_detach(thread, ...) { ensures result >= 0 }
model pthread_setname_np(thread, name) { reads name; ensures result >= 0 }
model pthread_getname_np(thread, name, n) { writes name (n bytes); ensures result >= 0 }
model pthread_self, thrd_current() { pure }
model pthread_equal, thrd_equal(a, b) { pure }
model pthread_once, call_once(flag, function) { writes flag (4 bytes); keeps function; calls-back }
model pthread_setcancelstate, pthread_setcanceltype(how, old) { when old != 0: writes old (4 bytes) }
model pthread_atfork(prepare, parent, child) { keeps prepare, parent, child }

model pthread_key_create, tss_create(key, destructor) { writes key (4 bytes); keeps destructor; ensures result >= 0 }
model pthread_setspecific, tss_set(key, value) { keeps value; ensures result >= 0 }
model pthread_getspecific, tss_get, pthread_key_delete, tss_delete(key) {}

model pthread_mutex_init, pthread_mutex_destroy, pthread_mutex_lock, pthread_mutex_trylock, pthread_mutex_timedlock,
    pthread_mutex_unlock, pthread_rwlock_init, pthread_rwlock_destroy, pthread_rwlock_rdlock, pthread_rwlock_tryrdlock,
    pthread_rwlock_wrlock, pthread_rwlock_trywrlock, pthread_rwlock_unlock, pthread_spin_init, pthread_spin_destroy,
    pthread_spin_lock, pthread_spin_trylock, pthread_spin_unlock, pthread_cond_init, pthread_cond_destroy,
    pthread_cond_signal, pthread_cond_broadcast, pthread_barrier_init, pthread_barrier_destroy,
    pthread_attr_init, pthread_attr_destroy, pthread_attr_setdetachstate, pthread_attr_setstacksize,
    pthread_mutexattr_init, pthread_mutexattr_destroy, pthread_mutexattr_settype, pthread_mutexattr_setpshared,
    pthread_condattr_init, pthread_condattr_destroy, pthread_condattr_setclock,
    pthread_rwlock_timedrdlock, pthread_rwlock_timedwrlock, pthread_mutex_consistent, pthread_mutexattr_setrobust,
    pthread_attr_setguardsize, pthread_attr_setscope, pthread_attr_setschedpolicy, pthread_attr_setinheritsched,
    mtx_init, mtx_lock, mtx_timedlock, mtx_trylock, mtx_unlock, cnd_init, cnd_signal, cnd_broadcast(object, ...) {
    writes object (4 bytes)
    ensures result >= 0
}
model mtx_destroy, cnd_destroy(object) { writes object (4 bytes) }
model pthread_attr_getstacksize(attributes, size) { reads attributes; writes size; ensures result >= 0 }
model sem_init, sem_destroy, sem_post(semaphore, ...) {
    writes semaphore (4 bytes)
    ensures result == 0 or result == -1
}
model sem_wait, sem_trywait, sem_timedwait(semaphore, ...) {
    writes semaphore (4 bytes)
    calls-back
    ensures result == 0 or result == -1
}
model pthread_barrier_wait(barrier) { writes barrier (4 bytes); calls-back }
model pthread_cond_wait, pthread_cond_timedwait, pthread_cond_clockwait,
    cnd_wait, cnd_timedwait(condition, mutex, ...) {
    writes condition (4 bytes), mutex (4 bytes)
    calls-back
    ensures result >= 0
}
alias pthread_mutex_timedlock := __pthread_mutex_timedlock64
alias pthread_rwlock_timedrdlock := __pthread_rwlock_timedrdlock64
alias pthread_rwlock_timedwrlock := __pthread_rwlock_timedwrlock64
alias pthread_cond_timedwait := __pthread_cond_timedwait64
alias pthread_cond_clockwait := __pthread_cond_clockwait64
alias sem_timedwait := __sem_timedwait64
alias mtx_timedlock := __mtx_timedlock64
alias cnd_timedwait := __cnd_timedwait64
