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
model setsockopt(fd, level, name, value, length) {
    uses fd as fd
    when length != 0: reads value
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
    when n != 0: reads buffer
    ensures result >= -1 and (result <= n or n < 0)
}
# With MSG_TRUNC (0x20) the result is the length of the packet, which can exceed the buffer's.
model recv(fd, buffer, n, flags) {
    uses fd as fd
    when n != 0: writes buffer (n bytes)
    ensures result >= -1
    when flags & 0x20 == 0: ensures result <= n or n < 0
}
model recvfrom(fd, buffer, n, flags, address, length) {
    uses fd as fd
    when n != 0: writes buffer (n bytes)
    when address != 0: writes address, length (4 bytes)
    ensures result >= -1
    when flags & 0x20 == 0: ensures result <= n or n < 0
}
model sendmsg(fd, message, flags) { uses fd as fd; reads message; ensures result >= -1 }
model recvmsg(fd, message, flags) { uses fd as fd; keeps message; ensures result >= -1 }
alias recv(fd, buffer, n, flags) := __recv_chk(fd, buffer, n, _, flags)
alias recvfrom(fd, buffer, n, flags, address, length) := __recvfrom_chk(fd, buffer, n, _, flags, address, length)

# These change only part of what they are given, and descriptors in the rest stay the caller's.
model poll, ppoll(fds, count, ...) { keeps fds; ensures result >= -1 }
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
model epoll_wait, epoll_pwait(epoll, events, count, ...) {
    uses epoll as fd
    writes events
    ensures result >= -1 and result <= count
}
alias poll := __poll_chk
alias ppoll := __ppoll_chk

model htonl, htons, ntohl, ntohs(number) { pure }
model inet_addr, inet_network, if_nametoindex, gethostbyname, getprotobyname(name) { reads name }
model inet_ntoa(address) { ensures result != 0 }
model inet_aton(name, address) { reads name; when address != 0: writes address (4 bytes) }
model inet_pton(family, name, address) { reads name; writes address; ensures result >= -1 and result <= 1 }
model inet_ntop(family, address, name, n) { reads address; writes name (n bytes); ensures result == 0 or result == name }
model getservbyname(name, protocol) { reads name }
model gethostname, getdomainname(name, n) { writes name (n bytes); ensures result == 0 or result == -1 }
model getaddrinfo(host, service, hints, out) {
    when host != 0: reads host
    when service != 0: reads service
    writes out
}
model getnameinfo(address, length, host, host_size, service, service_size, flags) {
    reads address
    when host != 0: writes host (host_size bytes)
    when service != 0: writes service (service_size bytes)
}
model getifaddrs(out) { writes out; ensures result == 0 or result == -1 }
model freeaddrinfo, freeifaddrs(list) { keeps list }
alias gethostname := __gethostname_chk
