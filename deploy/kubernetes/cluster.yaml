# A coordinator and its workers. They need the secret "betwixt", and the image in a registry of yours:
# see docs/operations.md.
apiVersion: v1
kind: Service
metadata:
  name: betwixt-coordinator
spec:
  selector: {app: betwixt-coordinator}
  ports:
    - {name: betwixt, port: 7700}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: betwixt-coordinator
spec:
  serviceName: betwixt-coordinator
  replicas: 1
  selector:
    matchLabels: {app: betwixt-coordinator}
  template:
    metadata:
      labels: {app: betwixt-coordinator}
    spec:
      automountServiceAccountToken: false
      # These would set BETWIXT_COORDINATOR_PORT and the like, for nothing.
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, fsGroup: 65532, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: coordinator
          image: betwixt:local
          args:
            - coordinator
            - --listen=0.0.0.0:7700
            - --state=/state
            - --token-file=/secret/token
            # In MB. The state stays below the size of its volume, and the six children that read uploads and write
            # results leave the coordinator 2 GB.
            - --max-state=20000
            - --parse-memory=1100
          envFrom:
            # For s3://, it holds the variables that start with AWS_.
            - secretRef: {name: betwixt-storage, optional: true}
          ports:
            - {containerPort: 7700}
          # Not /health, which fails on a full disk: a restart would not mend that, and results must stay within reach.
          readinessProbe:
            httpGet: {path: /livez, port: 7700}
          livenessProbe:
            httpGet: {path: /livez, port: 7700}
            timeoutSeconds: 10
            failureThreshold: 6
          # betwixt takes what its limit allows, or with no limit what the node has free. A pod that takes more than it
          # has requested is the first to be evicted, so the two are equal.
          resources:
            requests: {cpu: 200m, memory: 8Gi}
            limits: {memory: 8Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: state, mountPath: /state}
            - {name: secret, mountPath: /secret, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: secret, secret: {secretName: betwixt}}
        # On disk: a folder in memory would count against the limit, unseen by the check of a job's memory.
        - {name: scratch, emptyDir: {}}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: betwixt-worker
spec:
  replicas: 3
  selector:
    matchLabels: {app: betwixt-worker}
  template:
    metadata:
      labels: {app: betwixt-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: worker
          image: betwixt:local
          args: [worker, --coordinator, "betwixt-coordinator:7700", --token-file, /secret/token]
          readinessProbe:
            exec:
              command: [/betwixt, health, --coordinator, "betwixt-coordinator:7700", --token-file, /secret/token, --worker]
            periodSeconds: 30
            timeoutSeconds: 10
          # A worker sizes its threads and its memory by these limits, so it requests as much.
          resources:
            requests: {cpu: "4", memory: 8Gi}
            limits: {cpu: "4", memory: 8Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: secret, mountPath: /secret, readOnly: true}
      volumes:
        - {name: secret, secret: {secretName: betwixt}}
