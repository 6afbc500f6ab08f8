"""A job that a coordinator has."""

import json
import os
import threading
from typing import Any

from betwixt import _native
from betwixt._errors import InputError, JobError
from betwixt._follow import Follower
from betwixt._keyword_types import Path
from betwixt._request import Request
from betwixt._scores import Scores, scores_of

DEFAULT_ADDRESS = "127.0.0.1:7700"


def find_coordinator(address: str | None, token_file: Path | None) -> _native.Coordinator:
    """With the defaults of the command line."""
    token_path = None if token_file is None else os.path.expanduser(token_file)
    return _native.Coordinator(address or os.environ.get("BETWIXT_COORDINATOR") or DEFAULT_ADDRESS, token_path)


class SubmittedJob:
    """What `submit` returns. The job goes on at its coordinator whatever becomes of this process."""

    def __init__(self, request: Request, coordinator: _native.Coordinator) -> None:
        self._request = request
        self._coordinator = coordinator
        self._process = os.getpid()
        self._scores: Scores | None = None
        self._taking = threading.Lock()
        self._follower = request.follower(request.job.submit(coordinator), request.job)
        task = self._follower.task
        try:
            self._follower.wait(or_queued=True)
        except BaseException:
            task.abandon()
            # The task cancels a job that is queued from now on, and this one that was queued just before.
            if (queued := task.job_id()) is not None:
                coordinator.cancel(queued)
            raise
        self.id = task.job_id()
        """What `betwixt status`, `result` and `cancel` take. None if the `cache` had it all, so nothing was queued."""
        if self.id is None:
            self.result()

    def status(self) -> dict[str, Any]:
        """The job as `betwixt status ID --json` shows it.

        Its ``state`` is queued, running, done, failed or cancelled, and its ``progress`` goes from 0 to 1.
        """
        if self.id is None:
            return {"id": None, "state": "done", "progress": 1.0}
        return _answer(self._coordinator.status(self.id))

    def cancel(self) -> bool:
        """Stops the job, and returns whether it is cancelled. One that has ended otherwise stays as it is."""
        if self.id is None:
            return False
        try:
            status = _answer(self._coordinator.cancel(self.id))
        except InputError:
            status = self.status()
        return bool(status["state"] == "cancelled")

    def done(self) -> bool:
        """Whether `result` would return or raise at once."""
        self._check_process()
        return self._follower.task.wait(0, False)

    def result(self, timeout: float | None = None) -> Scores:
        """Waits for the scores. After Ctrl-C or a `TimeoutError` the job goes on, and this can be called again.

        Raises `CancelledError` if the job was cancelled, and `JobError` if it failed.
        """
        if self._scores is not None:
            return self._scores
        self._check_process()
        if not self._follower.wait(timeout):
            raise TimeoutError(f"job {self.id} has not ended after {timeout} s")
        with self._taking:
            if self._scores is None:
                try:
                    outcome = self._follower.task.take_result()
                except InputError as error:
                    raise self._request.classified(error) from None
                self._scores = scores_of(outcome, self._request, self._follower)
            return self._scores

    def _check_process(self) -> None:
        # The thread that waits for the scores does not survive `fork`.
        if os.getpid() != self._process:
            raise JobError(f"only the process that submitted job {self.id} can wait for it\n  or use `betwixt result`")

    def __repr__(self) -> str:
        return f"<betwixt.SubmittedJob {self.id}>"


def _answer(task: _native.Task) -> dict[str, Any]:
    status: dict[str, Any] = json.loads(Follower(task).finish())
    return status
