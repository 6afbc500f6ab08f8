# One job every night, with no coordinator. Its volume holds the graph, the results and the cache: see docs/nightly.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: betwixt-nightly
data:
  nightly.toml: |
    graph = "/data/graph.csv"
    output = "/data/results/{date}.csv"
    cache = "/data/cache"
    timezone = "Europe/Paris"
    keep = 90
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: betwixt-nightly
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 20Gi}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: betwixt-nightly
spec:
  # Later than the hour in which clocks change.
  schedule: "30 4 * * *"
  timeZone: Europe/Paris
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 3
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext: {runAsNonRoot: true, fsGroup: 65532, seccompProfile: {type: RuntimeDefault}}
          containers:
            - name: nightly
              image: betwixt:local
              args: [run, /jobs/nightly.toml]
              envFrom:
                # For s3://, it holds the variables that start with AWS_.
                - secretRef: {name: betwixt-storage, optional: true}
              # A run sizes its threads and its memory by these limits, so it requests as much.
              resources:
                requests: {cpu: "4", memory: 8Gi}
                limits: {cpu: "4", memory: 8Gi}
              securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
              volumeMounts:
                - {name: jobs, mountPath: /jobs, readOnly: true}
                - {name: data, mountPath: /data}
                # For remote inputs and archives. It is on disk, so that it takes none of that memory.
                - {name: scratch, mountPath: /tmp}
          volumes:
            - {name: jobs, configMap: {name: betwixt-nightly}}
            - {name: data, persistentVolumeClaim: {claimName: betwixt-nightly}}
            - {name: scratch, emptyDir: {}}
