/* Runs numbered tasks on short-lived threads. Unlike an OpenMP pool, this needs no run-time
 * library and survives a fork. */
#ifndef BNP_THREADS_H
#define BNP_THREADS_H
#ifdef _WIN32
#include <windows.h>
#else
#include <pthread.h>
#endif

enum { MAX_THREADS = 64 };

typedef void (*Task)(void *context, int index, int worker);
typedef struct { Task task; void *context; int tasks, workers, worker; } Share;

static void *run_share(void *argument)
{
    Share *share = (Share *)argument;
    for (int index = share->worker; index < share->tasks; index += share->workers)
        share->task(share->context, index, share->worker);
    return NULL;
}

#ifdef _WIN32
typedef HANDLE Thread;
static DWORD WINAPI run_windows_share(LPVOID share) { run_share(share); return 0; }
#define START_THREAD(thread, share) \
    (((thread) = CreateThread(NULL, 0, run_windows_share, share, 0, NULL)) != NULL)
#define JOIN_THREAD(thread) (WaitForSingleObject(thread, INFINITE), CloseHandle(thread))
#else
typedef pthread_t Thread;
#define START_THREAD(thread, share) (pthread_create(&(thread), NULL, run_share, share) == 0)
#define JOIN_THREAD(thread) pthread_join(thread, NULL)
#endif

/* The caller is worker 0, and also does the share of any thread that fails to start. */
static inline void run_tasks(Task task, void *context, int tasks, int workers)
{
    Share shares[MAX_THREADS];
    Thread threads[MAX_THREADS];
    int started[MAX_THREADS];
    for (int w = 0; w < workers; w++) {
        Share share = {task, context, tasks, workers, w};
        shares[w] = share;
        started[w] = w > 0 && START_THREAD(threads[w], &shares[w]);
    }
    for (int w = 0; w < workers; w++) {
        if (started[w]) JOIN_THREAD(threads[w]);
        else run_share(&shares[w]);
    }
}

#endif
