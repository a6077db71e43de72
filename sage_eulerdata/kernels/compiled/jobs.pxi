# Work that the threads of a ring share.

class Stopped(Exception):
    """Another thread of the job has an exception to raise."""


cdef class Job:
    """Tasks that the threads take in turn. After an exception the ring does no further job."""

    cdef Ring ring
    cdef size_t count, taken

    cdef int do(self, Worker *worker, size_t task) except -1 nogil:
        return 0

    def work(self, size_t thread):
        if thread >= self.ring.worker_count:
            raise ValueError("the team has grown")
        cdef Worker *worker = self.ring.workers + thread
        cdef size_t task
        try:
            with nogil:
                task = take_next(&self.taken)
                while task < self.count:
                    self.do(worker, task)
                    task = take_next(&self.taken)
        except Stopped:
            pass
        except BaseException:
            raise_flag(&self.ring.frame.is_stopped)
            raise

    cdef run(self, size_t count, bint is_long):
        if read_flag(&self.ring.frame.is_stopped):
            raise RuntimeError("an interrupted ring of series cannot go on")
        self.count, self.taken = count, 0
        try:
            if is_long and count > 1:
                self.ring.team.run(self.work, isinstance(self, Peeling))
            else:
                self.work(0)
        except BaseException:
            raise_flag(&self.ring.frame.is_stopped)
            raise
