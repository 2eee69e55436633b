// Waits two seconds in each of the ways that --warp covers, and prints how long each felt and really took.
#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

static struct timespec later(clockid_t clock) {
  struct timespec t;
  clock_gettime(clock, &t);
  t.tv_sec += 2;
  return t;
}

static double felt(void) {
  struct timeval t;
  gettimeofday(&t, NULL);
  return t.tv_sec + t.tv_usec / 1e6;
}

// The kernel's own word, which no library changes.
static double real(void) {
  double uptime = 0;
  FILE *file = fopen("/proc/uptime", "r");
  if (fscanf(file, "%lf", &uptime) != 1) abort();
  return fclose(file), uptime;
}

static int timed_pty(int least) {
  int master = posix_openpt(O_RDWR);
  unlockpt(master);
  int slave = open(ptsname(master), O_RDWR | O_NOCTTY);
  struct termios mode;
  tcgetattr(slave, &mode);
  cfmakeraw(&mode);
  mode.c_cc[VMIN] = least;
  mode.c_cc[VTIME] = 20;
  tcsetattr(slave, TCSANOW, &mode);
  if (least && write(master, "x", 1) != 1) abort();
  return slave;
}

static void nothing(int signal) { (void)signal; }

#define WAIT(name, ...)                                                   \
  if (!fork()) {                                                          \
    double felt_at = felt(), real_at = real();                            \
    __VA_ARGS__;                                                          \
    printf("%s %.2f %.2f\n", name, felt() - felt_at, real() - real_at);   \
    exit(0);                                                              \
  }

int main(void) {
  struct timespec two = {2, 0}, until;
  struct timeval two_val = {2, 0};
  struct itimerspec once = {{0, 0}, two};
  pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  struct epoll_event event;
  char bytes[8];
  timer_t timer;
  sem_t semaphore;
  int fd, pair[2];
  signal(SIGALRM, nothing);
  WAIT("sleep", sleep(2))
  WAIT("usleep", usleep(2000000))
  WAIT("nanosleep", nanosleep(&two, NULL))
  WAIT("clock_nanosleep", until = later(CLOCK_MONOTONIC), clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL))
  WAIT("alarm", alarm(2), pause())
  WAIT("setitimer", setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, two_val}, NULL), pause())
  WAIT("timer_settime", timer_create(CLOCK_REALTIME, NULL, &timer), timer_settime(timer, 0, &once, NULL), pause())
  WAIT("timerfd", fd = timerfd_create(CLOCK_MONOTONIC, 0), timerfd_settime(fd, 0, &once, NULL), read(fd, bytes, 8))
  WAIT("select", select(0, NULL, NULL, NULL, &two_val))
  WAIT("poll", poll(NULL, 0, 2000))
  WAIT("epoll", epoll_wait(epoll_create1(0), &event, 1, 2000))
  WAIT("SO_RCVTIMEO", socketpair(AF_UNIX, SOCK_STREAM, 0, pair),
       setsockopt(pair[0], SOL_SOCKET, SO_RCVTIMEO, &two_val, sizeof two_val), recv(pair[0], bytes, 1, 0))
  WAIT("condition", until = later(CLOCK_REALTIME), pthread_mutex_lock(&mutex), pthread_cond_timedwait(&condition, &mutex, &until))
  WAIT("semaphore", until = later(CLOCK_REALTIME), sem_init(&semaphore, 0, 0), sem_timedwait(&semaphore, &until))
  WAIT("VTIME", read(timed_pty(0), bytes, 8))
  WAIT("VTIME-between-bytes", read(timed_pty(5), bytes, 8))
  while (wait(NULL) > 0) {}
}
