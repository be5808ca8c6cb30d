# Scheduled deployments for a Prefect server and a process worker: see docs/operations.md.
# Workers run in a temporary folder, so PITWATCH_PROJECT and PITWATCH_ROOT must be absolute paths.
name: pitwatch

# The worker imports the installed package, so there is no code to pull.
pull: []

definitions:
  work_pool: &work_pool
    name: pitwatch
    job_variables:
      env:
        DO_NOT_TRACK: "1"
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
        OMP_NUM_THREADS: "1"
  # A run that comes due while another is going is dropped; the next one catches up.
  one_at_a_time: &one_at_a_time
    limit: 1
    collision_strategy: CANCEL_NEW

deployments:
  - name: project
    description: Keeps one project's tables and report up to date.
    entrypoint: pitwatch.flows.scheduled.project
    parameters:
      folder: "{{ $PITWATCH_PROJECT }}"
      skip_unchanged: true
    schedules:
      - interval: 900
    concurrency_limit: *one_at_a_time
    work_pool: *work_pool

  - name: portfolio
    description: Keeps every project below a folder up to date, and ranks them.
    entrypoint: pitwatch.flows.scheduled.portfolio
    parameters:
      root: "{{ $PITWATCH_ROOT }}"
    schedules:
      - interval: 3600
    concurrency_limit: *one_at_a_time
    work_pool: *work_pool
