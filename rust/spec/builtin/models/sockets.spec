# Sockets, names of hosts, and waiting for descriptors.

model socket(domain, type, protocol) { acquires result as fd }
model socketpair(domain, type, protocol, ends) {
    writes ends (8 bytes)
    ensures result == 0 or result == -1
    when result == 0: acquires ends[0] as fd never-fails
    when result == 0: acquires ends[1] as fd never-fails
}
model accept, accept4(fd, address, length, ...) {
    uses fd as fd
    when address != 0: writes address, length (4 bytes)
    acquires result as fd
}
model bind, connect(fd, address, length) { uses fd as fd; reads address; ensures result == 0 or result == -1 }
model listen, shutdown(fd, how) { uses fd as fd; ensures result == 0 or result == -1 }
model getsockname, getpeername(fd, address, length) {
    uses fd as fd
    writes address, length (4 bytes)
    ensures result == 0 or result == -1
}
# Some options take their value in the length, and a null pointer.
model setsockopt(fd, level, name, value, length) {
    uses fd as fd
    when value != 0 and length != 0: reads value
    ensures result == 0 or result == -1
}
model getsockopt(fd, level, name, value, length) {
    uses fd as fd
    when value != 0: writes value
    writes length (4 bytes)
    ensures result == 0 or result == -1
}

model send, sendto(fd, buffer, n, flags, ...) {
    uses fd as fd
    when n != 0: sends buffer
    spans buffer (n bytes)
    ensures result >= -1 and (result <= n or n < 0)
}
# With MSG_TRUNC (0x20) the result is the length of the packet, which can exceed the buffer's.
# On a TCP socket that flag discards the data, so the buffer may be null.
model recv(fd, buffer, n, flags) {
    uses fd as fd
    when n != 0 and (flags & 0x20 == 0 or buffer != 0): writes buffer (n bytes)
    receives buffer
    ensures result >= -1
    when flags & 0x20 == 0: ensures result <= n or n < 0
}
model recvfrom(fd, buffer, n, flags, address, length) {
    uses fd as fd
    when n != 0 and (flags & 0x20 == 0 or buffer != 0): writes buffer (n bytes)
    receives buffer
    when address != 0: writes address, length (4 bytes)
    ensures result >= -1
    when flags & 0x20 == 0: ensures result <= n or n < 0
}
model sendmsg(fd, message, flags) { uses fd as fd; reads message; ensures result >= -1 }
model recvmsg, recvmmsg, sendmmsg(fd, messages, ...) { uses fd as fd; keeps messages; ensures result >= -1 }
alias setsockopt := __setsockopt64
alias getsockopt := __getsockopt64
alias sendmsg := __sendmsg64
alias recvmsg := __recvmsg64
alias sendmmsg := __sendmmsg64
alias recvmmsg := __recvmmsg64
alias recv(fd, buffer, n, flags) := __recv_chk(fd, buffer, n, _, flags)
alias recvfrom(fd, buffer, n, flags, address, length) := __recvfrom_chk(fd, buffer, n, _, flags, address, length)

# With no size, `writes` loses none of the descriptors that the array held. A signal handler may run meanwhile.
model poll, ppoll(fds, count, ...) { when fds != 0: writes fds; calls-back; ensures result >= -1 }
model select, pselect(count, readable, writable, failed, timeout, ...) {
    when readable != 0: writes readable (128 bytes)
    when writable != 0: writes writable (128 bytes)
    when failed != 0: writes failed (128 bytes)
    keeps timeout
    ensures result >= -1
}
model __fdelt_chk(fd) { pure }
# The kernel hands back the event's data later, and the descriptor with it. EPOLL_CTL_DEL is 2.
model epoll_ctl(epoll, operation, fd, event) {
    uses epoll as fd
    uses fd as fd
    when operation != 2: keeps fd, event
    ensures result == 0 or result == -1
}
model epoll_wait, epoll_pwait, epoll_pwait2(epoll, events, count, ...) {
    uses epoll as fd
    when count != 0: writes events
    ensures result >= -1 and result <= count
}
alias poll := __poll_chk
alias ppoll := __ppoll_chk, __ppoll64
alias select := __select64
alias pselect := __pselect64
alias epoll_pwait2 := __epoll_pwait2_time64

model htonl, htons, ntohl, ntohs(number) { pure }
model inet_addr, inet_network, if_nametoindex(name) { reads name }
model gethostbyname, getprotobyname(name) { reads name; pure; static-result; may-return null }
model if_indextoname(index, name) { writes name; when result != 0: returns name }
model gethostbyaddr(address, length, family) { reads address; static-result; may-return null }
model inet_ntoa(address) { static-result; ensures result != 0 }
model inet_aton(name, address) { reads name; when address != 0: writes address (4 bytes) }
model inet_pton(family, name, address) { reads name; writes address; ensures result >= -1 and result <= 1 }
model inet_ntop(family, address, name, n) { reads address; writes name (n bytes); when result != 0: returns name }
model getservbyname(name, protocol) { reads name; pure; static-result; may-return null }
model gethostname, getdomainname(name, n) { writes name (n bytes); ensures result == 0 or result == -1 }
# A list counts as one block, which is its first entry.
model getaddrinfo(host, service, hints, out) {
    when host != 0: reads host
    when service != 0: reads service
    when hints != 0: reads hints
    when result != 0: writes out
    when result == 0: acquires *out as malloc never-fails
}
model getnameinfo(address, length, host, host_size, service, service_size, flags) {
    reads address
    when host != 0: writes host (host_size bytes)
    when service != 0: writes service (service_size bytes)
}
model getifaddrs(out) {
    ensures result == 0 or result == -1
    when result != 0: writes out
    when result == 0: acquires *out as malloc never-fails
}
model freeaddrinfo, freeifaddrs(list) { releases list as malloc }
alias gethostname := __gethostname_chk
alias getdomainname := __getdomainname_chk
