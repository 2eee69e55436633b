// Preloaded into a program, this runs its clocks and timers LINKPROOF_WARP times faster.
// Clocks gain from LINKPROOF_WARP_ORIGIN (CLOCK_MONOTONIC, in ns) on, so all its processes agree on the time.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <termios.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

typedef long long ns_t;
typedef struct timespec spec_t;

#define SECOND 1000000000LL
// A century stands for "never", and keeps every sum below within 64 bits.
#define LONGEST_SECONDS (100LL * 365 * 86400)

// The C library's own function of that name.
#define REAL(name)                                           \
  ({                                                         \
    static __typeof__(name) *found;                          \
    if (!found) found = (__typeof__(name) *)lookup(#name);   \
    found;                                                   \
  })

static void *lookup(const char *name) {
#ifdef __GLIBC__
  // Asked by name alone, glibc may give the condition variables of before 2003.
  void *current = dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2");
  if (current) return current;
#endif
  return dlsym(RTLD_NEXT, name);
}

static ns_t speed = 1, origin;

__attribute__((constructor)) static void begin(void) {
  const char *factor = getenv("LINKPROOF_WARP"), *start = getenv("LINKPROOF_WARP_ORIGIN");
  if (!factor || !start) return;
  origin = atoll(start);
  speed = atoll(factor);
}

// Lengths of time.

static ns_t ns_of(spec_t t) { return (t.tv_sec < LONGEST_SECONDS ? t.tv_sec : LONGEST_SECONDS) * SECOND + t.tv_nsec; }
static ns_t ns_of_val(struct timeval t) { return ns_of((spec_t){t.tv_sec, t.tv_usec * 1000}); }
static spec_t spec_of(ns_t ns) { return (spec_t){ns / SECOND, ns % SECOND}; }
static struct timeval val_of(ns_t ns) { return (struct timeval){(ns + 999) / SECOND, (ns + 999) % SECOND / 1000}; }

// Rounded up, since zero would turn a timer off.
static ns_t shrunk(ns_t ns) { return ns > 0 ? (ns + speed - 1) / speed : ns; }
static ns_t grown(ns_t ns) { return ns < LONGEST_SECONDS * SECOND / speed ? ns * speed : ns; }
static spec_t shrunk_spec(spec_t t) { return spec_of(shrunk(ns_of(t))); }
static spec_t grown_spec(spec_t t) { return spec_of(grown(ns_of(t))); }
static struct timeval shrunk_val(struct timeval t) { return val_of(shrunk(ns_of_val(t))); }
static struct timeval grown_val(struct timeval t) { return val_of(grown(ns_of_val(t))); }
static int shrunk_ms(int ms) { return (int)shrunk(ms); }

// A changed copy of a timespec that may be absent.
#define CHANGED(change, t) ((t) ? (spec_t[]){change(*(t))} : NULL)

// Clocks.

static ns_t true_time(clockid_t clock) {
  spec_t now = {0, 0};
  REAL(clock_gettime)(clock, &now);
  return ns_of(now);
}

static ns_t gain_at(ns_t monotonic) { return (monotonic - origin) * (speed - 1); }
static ns_t gain(void) { return gain_at(true_time(CLOCK_MONOTONIC)); }

int clock_gettime(clockid_t clock, spec_t *now) {
  int result = REAL(clock_gettime)(clock, now);
  if (result || clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID) return result;
  *now = spec_of(ns_of(*now) + (clock == CLOCK_MONOTONIC ? gain_at(ns_of(*now)) : gain()));
  return 0;
}

int gettimeofday(struct timeval *now, void *zone) {
  int result = REAL(gettimeofday)(now, zone);
  if (now) *now = val_of(ns_of_val(*now) + gain());
  return result;
}

time_t time(time_t *copy) {
  time_t now = (true_time(CLOCK_REALTIME) + gain()) / SECOND;
  if (copy) *copy = now;
  return now;
}

int timespec_get(spec_t *now, int base) { return clock_gettime(CLOCK_REALTIME, now) ? 0 : base; }

// Programs that spin time their waits with it.
clock_t clock(void) { return REAL(clock)() * speed; }

// The true moment of a deadline. Its size tells the wall clock from those that count from boot.
static spec_t sooner(spec_t deadline) {
  if (ns_of(deadline) <= 0) return deadline;
  ns_t now = true_time(deadline.tv_sec > 1000000000 ? CLOCK_REALTIME : CLOCK_MONOTONIC);
  ns_t left = ns_of(deadline) - now - gain();
  return spec_of(now + (left > 0 ? shrunk(left) : 0));
}

// Sleeps.

int clock_nanosleep(clockid_t clock, int flags, const spec_t *t, spec_t *left) {
  if (flags & TIMER_ABSTIME) return REAL(clock_nanosleep)(clock, flags, CHANGED(sooner, t), left);
  int error = REAL(clock_nanosleep)(clock, flags, CHANGED(shrunk_spec, t), left);
  if (error == EINTR && left) *left = grown_spec(*left);
  return error;
}

int nanosleep(const spec_t *t, spec_t *left) {
  int error = clock_nanosleep(CLOCK_MONOTONIC, 0, t, left);
  if (error) errno = error;
  return error ? -1 : 0;
}

int thrd_sleep(const spec_t *t, spec_t *left) { return nanosleep(t, left); }
int usleep(useconds_t us) { return nanosleep((spec_t[]){spec_of(us * 1000LL)}, NULL); }

unsigned sleep(unsigned seconds) {
  spec_t left = {seconds, 0};
  return nanosleep(&left, &left) ? left.tv_sec : 0;
}

// Alarms and timers.

static void grow_itimer(struct itimerval *t) {
  if (t) *t = (struct itimerval){grown_val(t->it_interval), grown_val(t->it_value)};
}

static void grow_timer(struct itimerspec *t) {
  if (t) *t = (struct itimerspec){grown_spec(t->it_interval), grown_spec(t->it_value)};
}

static struct itimerspec shrunk_timer(const struct itimerspec *t, int flags) {
  return (struct itimerspec){shrunk_spec(t->it_interval), (flags & TIMER_ABSTIME ? sooner : shrunk_spec)(t->it_value)};
}

int setitimer(__itimer_which_t which, const struct itimerval *t, struct itimerval *old) {
  struct itimerval faster = {{0, 0}, {0, 0}};
  if (t) faster = (struct itimerval){shrunk_val(t->it_interval), shrunk_val(t->it_value)};
  int result = REAL(setitimer)(which, &faster, old);
  return grow_itimer(result ? NULL : old), result;
}

int getitimer(__itimer_which_t which, struct itimerval *t) {
  int result = REAL(getitimer)(which, t);
  return grow_itimer(result ? NULL : t), result;
}

static ns_t set_alarm(ns_t first, ns_t interval) {
  struct itimerval old = {{0, 0}, {0, 0}};
  setitimer(ITIMER_REAL, &(struct itimerval){val_of(interval), val_of(first)}, &old);
  return ns_of_val(old.it_value);
}

unsigned alarm(unsigned seconds) { return (set_alarm(seconds * SECOND, 0) + SECOND - 1) / SECOND; }
useconds_t ualarm(useconds_t us, useconds_t interval) { return set_alarm(us * 1000LL, interval * 1000LL) / 1000; }

int timer_settime(timer_t timer, int flags, const struct itimerspec *t, struct itimerspec *old) {
  int result = REAL(timer_settime)(timer, flags, (struct itimerspec[]){shrunk_timer(t, flags)}, old);
  return grow_timer(result ? NULL : old), result;
}

int timer_gettime(timer_t timer, struct itimerspec *t) {
  int result = REAL(timer_gettime)(timer, t);
  return grow_timer(result ? NULL : t), result;
}

int timerfd_settime(int fd, int flags, const struct itimerspec *t, struct itimerspec *old) {
  int result = REAL(timerfd_settime)(fd, flags, (struct itimerspec[]){shrunk_timer(t, flags)}, old);
  return grow_timer(result ? NULL : old), result;
}

// Waits on descriptors and signals.

int select(int count, fd_set *in, fd_set *out, fd_set *errors, struct timeval *t) {
  if (t) *t = shrunk_val(*t);
  int result = REAL(select)(count, in, out, errors, t);
  if (t) *t = grown_val(*t);
  return result;
}

int pselect(int count, fd_set *in, fd_set *out, fd_set *errors, const spec_t *t, const sigset_t *mask) {
  return REAL(pselect)(count, in, out, errors, CHANGED(shrunk_spec, t), mask);
}

int ppoll(struct pollfd *fds, nfds_t count, const spec_t *t, const sigset_t *mask) {
  return REAL(ppoll)(fds, count, CHANGED(shrunk_spec, t), mask);
}

int poll(struct pollfd *fds, nfds_t count, int ms) {
  return ppoll(fds, count, ms < 0 ? NULL : (spec_t[]){spec_of(ms * 1000000LL)}, NULL);
}

int epoll_pwait(int fd, struct epoll_event *events, int most, int ms, const sigset_t *mask) {
  return REAL(epoll_pwait)(fd, events, most, shrunk_ms(ms), mask);
}

int epoll_wait(int fd, struct epoll_event *events, int most, int ms) { return epoll_pwait(fd, events, most, ms, NULL); }

#if __GLIBC__ > 2 || __GLIBC_MINOR__ >= 35
int epoll_pwait2(int fd, struct epoll_event *events, int most, const spec_t *t, const sigset_t *mask) {
  return REAL(epoll_pwait2)(fd, events, most, CHANGED(shrunk_spec, t), mask);
}
#endif

int sigtimedwait(const sigset_t *set, siginfo_t *info, const spec_t *t) {
  return REAL(sigtimedwait)(set, info, CHANGED(shrunk_spec, t));
}

static int is_timeout(int level, int name, socklen_t size) {
  return level == SOL_SOCKET && (name == SO_RCVTIMEO || name == SO_SNDTIMEO) && size == sizeof(struct timeval);
}

int setsockopt(int fd, int level, int name, const void *value, socklen_t size) {
  if (!is_timeout(level, name, size)) return REAL(setsockopt)(fd, level, name, value, size);
  return REAL(setsockopt)(fd, level, name, (struct timeval[]){shrunk_val(*(const struct timeval *)value)}, size);
}

int getsockopt(int fd, int level, int name, void *value, socklen_t *size) {
  int result = REAL(getsockopt)(fd, level, name, value, size);
  if (!result && is_timeout(level, name, *size)) *(struct timeval *)value = grown_val(*(struct timeval *)value);
  return result;
}

// Timed waits on locks.

#define WITH_DEADLINE(name, parameters, ...) \
  int name parameters { return REAL(name)(__VA_ARGS__, (spec_t[]){sooner(*t)}); }

WITH_DEADLINE(pthread_cond_timedwait, (pthread_cond_t *c, pthread_mutex_t *m, const spec_t *t), c, m)
WITH_DEADLINE(pthread_mutex_timedlock, (pthread_mutex_t *m, const spec_t *t), m)
WITH_DEADLINE(pthread_rwlock_timedrdlock, (pthread_rwlock_t *l, const spec_t *t), l)
WITH_DEADLINE(pthread_rwlock_timedwrlock, (pthread_rwlock_t *l, const spec_t *t), l)
WITH_DEADLINE(pthread_timedjoin_np, (pthread_t thread, void **result, const spec_t *t), thread, result)
WITH_DEADLINE(sem_timedwait, (sem_t *s, const spec_t *t), s)
WITH_DEADLINE(cnd_timedwait, (cnd_t *c, mtx_t *m, const spec_t *t), c, m)
WITH_DEADLINE(mtx_timedlock, (mtx_t *m, const spec_t *t), m)
#if __GLIBC__ > 2 || __GLIBC_MINOR__ >= 30
WITH_DEADLINE(pthread_cond_clockwait, (pthread_cond_t *c, pthread_mutex_t *m, clockid_t k, const spec_t *t), c, m, k)
WITH_DEADLINE(pthread_mutex_clocklock, (pthread_mutex_t *m, clockid_t k, const spec_t *t), m, k)
WITH_DEADLINE(sem_clockwait, (sem_t *s, clockid_t k, const spec_t *t), s, k)
#endif

// C++ and Rust wait on futexes through syscall().
long syscall(long number, ...) {
  long a[6];
  va_list rest;
  va_start(rest, number);
  for (int index = 0; index < 6; index++) a[index] = va_arg(rest, long);
  va_end(rest);
  if (number == SYS_clock_gettime) return clock_gettime(a[0], (spec_t *)a[1]);
  spec_t changed;
  int operation = number == SYS_futex && a[3] ? a[1] & FUTEX_CMD_MASK : -1;
  if (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET) {
    changed = (operation == FUTEX_WAIT ? shrunk_spec : sooner)(*(spec_t *)a[3]);
    a[3] = (long)&changed;
  }
  return REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

// VTIME counts in tenths of a second, too coarse to shrink, so its wait is done here instead.

static int readable_within(int fd, int tenths) {
  for (;;) {
    int ready = poll(&(struct pollfd){fd, POLLIN, 0}, 1, tenths * 100);
    struct sigaction on_alarm;
    // Unlike read, poll is never restarted after a signal.
    if (ready >= 0 || errno != EINTR || sigaction(SIGALRM, NULL, &on_alarm) || !(on_alarm.sa_flags & SA_RESTART)) {
      return ready;
    }
  }
}

ssize_t read(int fd, void *buffer, size_t size) {
  struct termios mode;
  int saved = errno;
  int is_timed = size && !tcgetattr(fd, &mode) && !(mode.c_lflag & ICANON) && mode.c_cc[VTIME] &&
                 !(fcntl(fd, F_GETFL) & O_NONBLOCK);
  errno = saved;
  if (!is_timed) return REAL(read)(fd, buffer, size);
  if (!mode.c_cc[VMIN]) {
    int ready = readable_within(fd, mode.c_cc[VTIME]);
    return ready > 0 ? REAL(read)(fd, buffer, size) : ready;
  }
  ssize_t done = REAL(read)(fd, buffer, 1);
  while (done > 0 && (size_t)done < size) {
    int waiting = 0;
    if (done < mode.c_cc[VMIN] && readable_within(fd, mode.c_cc[VTIME]) <= 0) break;
    if (ioctl(fd, FIONREAD, &waiting) || waiting <= 0) break;
    ssize_t more = REAL(read)(fd, (char *)buffer + done, (size_t)waiting < size - done ? (size_t)waiting : size - done);
    if (more <= 0) break;
    done += more;
  }
  return done;
}

// What _FORTIFY_SOURCE calls in their place.
ssize_t __read_chk(int fd, void *buffer, size_t size, size_t room) { return size > room ? (abort(), -1) : read(fd, buffer, size); }
int __poll_chk(struct pollfd *fds, nfds_t count, int ms, size_t room) { return count > room / sizeof *fds ? (abort(), -1) : poll(fds, count, ms); }
