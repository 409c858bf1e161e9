# A cluster on Kubernetes. Put your own image's name in both places. See docs/deploy.md.
#
#   kubectl create secret generic forthwith-token --from-file=token=token.txt
#   kubectl apply -f deploy/kubernetes.yaml
apiVersion: v1
kind: Service
metadata:
  name: forthwith
spec:
  selector: {app: forthwith-coordinator}
  ports:
    - {name: grpc, port: 7070}
    - {name: http, port: 7071}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: forthwith-coordinator
spec:
  serviceName: forthwith
  # The store takes one coordinator at a time.
  replicas: 1
  selector:
    matchLabels: {app: forthwith-coordinator}
  template:
    metadata:
      labels: {app: forthwith-coordinator}
    spec:
      automountServiceAccountToken: false
      # These would set FORTHWITH_* variables of their own, from the service's name.
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, fsGroup: 65532}
      containers:
        - name: coordinator
          image: forthwith
          imagePullPolicy: IfNotPresent
          command: [coordinator, serve, --listen, "0.0.0.0:7070", --http, "0.0.0.0:7071", --state, /state]
          env:
            - name: FORTHWITH_TOKEN
              valueFrom:
                secretKeyRef: {name: forthwith-token, key: token}
          ports:
            - {name: grpc, containerPort: 7070}
            - {name: http, containerPort: 7071}
          # Kubernetes' gRPC probe cannot speak TLS. And with a full disk the coordinator must stay in reach, to say so.
          readinessProbe:
            tcpSocket: {port: 7070}
          livenessProbe:
            tcpSocket: {port: 7070}
            initialDelaySeconds: 30
          resources:
            requests: {cpu: "1", memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: state, mountPath: /state}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 2Gi}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: forthwith-worker
spec:
  replicas: 4
  selector:
    matchLabels: {app: forthwith-worker}
  template:
    metadata:
      labels: {app: forthwith-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true}
      containers:
        - name: worker
          image: forthwith
          imagePullPolicy: IfNotPresent
          command: [worker, --server, "http://forthwith:7070"]
          env:
            - name: FORTHWITH_TOKEN
              valueFrom:
                secretKeyRef: {name: forthwith-token, key: token}
          # A worker starts a thread for each core of its limit. Its memory is --memory, 2 GiB, and some room.
          resources:
            requests: {cpu: "4", memory: 2560Mi}
            limits: {cpu: "4", memory: 2560Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
