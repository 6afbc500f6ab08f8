"""s3:// against SeaweedFS, which WEED names or PATH has. Every run has a loopback endpoint, and no other is called."""

import json
import os
import subprocess
from pathlib import Path

import deltalake
import pyarrow as pa
import pyarrow.dataset
import pytest
from conftest import BINARY
from storage_servers import KEY_ID, READER_ID, SECRET_KEY, WEED, Bucket, Handler, relay, seaweedfs, serving
from test_http import curl, scores

pytestmark = pytest.mark.skipif(not WEED, reason="SeaweedFS is not installed")

PATH, PATH_SCORES = "a b\nb c\nc d\n", "node,betweenness\nb,2\nc,2\na,0\nd,0\n"


@pytest.fixture(scope="session")
def endpoint(tmp_path_factory):
    with seaweedfs(tmp_path_factory.mktemp("s3")) as url:
        yield url


@pytest.fixture
def bucket(endpoint, betwixt, tmp_path, monkeypatch):
    """A new bucket, and the variables that lead to it and nowhere else."""
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    (tmp_path / "tmp").mkdir()
    settings = {"AWS_ENDPOINT_URL": endpoint, "AWS_ACCESS_KEY_ID": KEY_ID, "AWS_SECRET_ACCESS_KEY": SECRET_KEY}
    settings |= {"AWS_EC2_METADATA_DISABLED": "true", "AWS_EC2_METADATA_SERVICE_ENDPOINT": endpoint}
    for name, value in {**settings, "AWS_MAX_ATTEMPTS": "2", "HOME": tmp_path, "TMPDIR": tmp_path / "tmp"}.items():
        monkeypatch.setenv(name, str(value))
    yield Bucket(endpoint)
    assert not list((tmp_path / "tmp").glob(".betwixt*"))


def said(status, *words, **variables):
    """What a command says, which ends with this status and shows no credentials."""
    done = subprocess.run([BINARY, *words], env=os.environ | variables, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    assert not [secret for secret in [KEY_ID, SECRET_KEY, "t0ken", ".betwixt-"] if secret in done.stderr], done.stderr
    return done.stderr


def test_a_graph_its_side_files_and_every_output_may_be_objects(bucket, betwixt):
    odd = "a b/50%+é#&=.txt"
    bucket.put(odd, PATH)
    bucket.put("sources.txt", "a\n")
    outputs = ["-o", f"{bucket.url}/{odd}.csv", "--stats", f"{bucket.url}/s.json", "--report", f"{bucket.url}/r.html"]
    said(0, "run", f"{bucket.url}/{odd}", "--sources", f"{bucket.url}/sources.txt", *outputs)
    assert bucket.get(f"{odd}.csv") == "node,betweenness\nb,2\nc,1\na,0\nd,0\n"
    assert json.loads(bucket.get("s.json"))["edges"] == 3
    assert bucket.client.head_object(Bucket=bucket.name, Key="r.html")["ContentType"].startswith("text/html")

    betwixt(f"generate grid --nodes 9 -o {bucket.url}/grid.csv.gz")
    betwixt(f"run {bucket.url}/grid.csv.gz -o {bucket.url}/grid.parquet")
    assert betwixt(f"diff {bucket.url}/grid.parquet {bucket.url}/grid.parquet").count("same") == 9
    assert not bucket.unfinished_uploads()


def test_a_folder_and_a_glob_are_read_as_on_a_disk_and_no_other_file_is_fetched(bucket, betwixt, endpoint):
    table = pa.table({"source": list("abcd"), "target": list("bcde"), "day": [1, 1, 2, 3]})
    pyarrow.dataset.write_dataset(table, "edges", format="parquet", partitioning=["day"], partitioning_flavor="hive")
    Path("edges/notes.txt").write_text("x y\n")
    bucket.put("edges/", "")
    bucket.put_folder("edges")
    bucket.put("edges-old/part-0.csv", "x,y\n")
    for path in ["edges", "edges/", "edges/day=[12]/*.parquet", "edges/**/part-?.parquet", "edges/day=1"]:
        assert betwixt(f"run {bucket.url}/{path} --edges") == betwixt(f"run {path} --edges")

    requests = []
    with serving(relay(endpoint, lambda _, path: requests.append(path))) as url:
        assert 'not read: "notes.txt"' in said(0, "run", f"{bucket.url}/edges", AWS_ENDPOINT_URL=url)
    assert requests and not [path for path in requests if "notes.txt" in path]

    bucket.put("edges/_temporary/0/part-9", "")
    assert "has not finished" in said(2, "run", f"{bucket.url}/edges")


def test_the_log_of_a_delta_table_counts_also_from_inside_it(bucket, betwixt):
    for targets in ["xyz", "bcd"]:
        table = pa.table({"source": list("abc"), "target": list(targets), "day": [1, 1, 1]})
        deltalake.write_deltalake("lake/calls", table, mode="overwrite", partition_by=["day"])
    bucket.put_folder("lake")
    for path in ["lake/calls", "lake/calls/day=1", "lake/calls/*/*.parquet"]:
        assert betwixt(f"run {bucket.url}/{path}") == PATH_SCORES
    bucket.put("ice/metadata/v1.metadata.json", "{}")
    bucket.put("ice/data/part-0.csv", "a,b\n")
    assert f"{bucket.url}/ice is an Iceberg table" in said(2, "run", f"{bucket.url}/ice/data")


def test_errors_name_the_url_and_the_way_out(bucket):
    bucket.put("parts/part-0.csv", "source,target,weight\na,b,1\n")
    bucket.put("parts/part-1.csv", "source,target,weight\nb,c,-1\n")
    graph, parts = f"{bucket.url}/parts/part-0.csv", f"{bucket.url}/parts"
    assert f"{parts}/part-1.csv, line 2" in said(2, "run", parts, "--weighted")
    assert f"{parts}/part-1.csv, line 2" in said(2, "run", f"{parts}/part-1.csv", "--weighted")
    assert f"{bucket.url}/gone.csv: there is no such file" in said(2, "run", f"{bucket.url}/gone.csv")
    assert "there is no such" in said(2, "run", "s3://no-such-bucket/g.csv")
    assert "would overwrite" in said(2, "run", graph, "-o", graph)
    assert "would overwrite" in said(2, "run", parts, "-o", f"{parts}/part-1.csv")
    assert "credentials are wrong" in said(2, "run", graph, AWS_SECRET_ACCESS_KEY="wrong")
    assert "access is denied" in said(2, "run", graph, "-o", f"{bucket.url}/s.csv", AWS_ACCESS_KEY_ID=READER_ID)
    assert "AWS_SESSION_TOKEN holds" in said(2, "run", graph, AWS_SESSION_TOKEN="t0ken\nt0ken")
    assert "takes no user" in said(2, "run", graph.replace("//", f"//{KEY_ID}:{SECRET_KEY}@"))


def test_credentials_come_from_a_profile_or_the_machine_and_their_absence_is_said(bucket, monkeypatch):
    bucket.put("g.txt", PATH)
    graph = f"{bucket.url}/g.txt"
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    assert "no AWS credentials were found" in said(2, "run", graph)
    assert "access is denied" in said(2, "run", graph, AWS_SKIP_SIGNATURE="true")

    class Metadata(Handler):
        def do_PUT(self):
            self.answer(200, b"t0ken")

        def do_GET(self):
            keys = {"AccessKeyId": KEY_ID, "SecretAccessKey": SECRET_KEY, "Token": ""}
            is_role = self.path.endswith("/role")
            self.answer(200, json.dumps(keys | {"Expiration": "2999-01-01T00:00:00Z"}).encode() if is_role else b"role")

    with serving(Metadata) as url:
        said(0, "run", graph, AWS_EC2_METADATA_DISABLED="false", AWS_EC2_METADATA_SERVICE_ENDPOINT=url)
    with serving(Handler) as url:
        refusal = said(2, "run", graph, AWS_EC2_METADATA_DISABLED="false", AWS_EC2_METADATA_SERVICE_ENDPOINT=url)
    assert "AWS_ACCESS_KEY_ID" in refusal

    Path(".aws").mkdir()
    Path(".aws/credentials").write_text(f"[night]\naws_access_key_id={KEY_ID}\naws_secret_access_key={SECRET_KEY}\n")
    Path(".aws/config").write_text("[profile office]\nsso_session = ours\n")
    said(0, "run", graph, AWS_PROFILE="night")
    assert "has sso_session" in said(2, "run", graph, AWS_PROFILE="office")
    assert "no AWS profile" in said(2, "run", graph, AWS_PROFILE="day")


def test_a_failed_upload_leaves_the_earlier_object_whole_and_no_parts(bucket, betwixt, endpoint):
    # A star whose scores fill two parts.
    Path("large.txt").write_text("".join(f"hub {leaf:01000}\n" for leaf in range(9_000)))
    Path("small.txt").write_text(PATH)
    bucket.put("s.csv", "earlier")
    for graph, method, mark in [("small", "PUT", ""), ("large", "PUT", "partNumber=2"), ("large", "POST", "uploadId")]:
        fails = relay(endpoint, lambda *request, m=method, k=mark: 500 * (request[0] == m and k in request[1]))
        with serving(fails) as url:
            error = said(1, "run", f"{graph}.txt", "-o", f"{bucket.url}/s.csv", AWS_ENDPOINT_URL=url)
        assert f"{bucket.url}/s.csv: S3 has failed" in error
        assert (bucket.get("s.csv"), bucket.unfinished_uploads()) == ("earlier", [])
    betwixt(f"run large.txt -o {bucket.url}/s.csv")
    assert bucket.get("s.csv") == betwixt("run large.txt")


def nightly_job(bucket):
    Path("jobs").mkdir()
    keys = {"graph": "in/{date}.txt", "output": "out/{date}/s.csv", "stats": "out/{date}/s.json"}
    lines = [f"{key} = '{bucket.url}/{path}'" for key, path in keys.items()]
    Path("jobs/night.toml").write_text("\n".join([*lines, "keep = 2", "schedule = '0 0 29 2 *'"]))
    for day in range(1, 6):
        bucket.put(f"in/2024-03-0{day}.txt", PATH + f"x{day} y\n")


def test_a_history_in_a_bucket_has_latest_keep_and_records(bucket, betwixt):
    nightly_job(bucket)
    betwixt("run jobs/night.toml --date 2024-03-01")
    bucket.put("out/2024-03-01/s.csv", "edited")
    for day in [2, 5, 4]:
        betwixt(f"run jobs/night.toml --date 2024-03-0{day}")
    days = [f"out/2024-03-0{day}/s.{kind}" for day in [4, 5] for kind in ["csv", "json"]]
    assert bucket.keys("out/2") == ["out/2024-03-01/s.csv", *days]
    assert "x5" in bucket.get("out/latest.csv")
    records = [json.loads(bucket.get(key)) for key in bucket.keys("out/.betwixt/night-")]
    assert [record["graph"]["file"] for record in records] == [f"{bucket.url}/in/2024-03-0{day}.txt" for day in [5, 4]]
    assert sorted(os.listdir()) == ["jobs", "tmp"]

    bucket.put("in/2024-03-06.txt", "a b\n")
    assert "has shrunk" in said(2, "run", "jobs/night.toml", "--date", "2024-03-06")


def test_runs_that_end_at_once_take_turns_even_after_one_that_died_with_the_lock(bucket, betwixt):
    nightly_job(bucket)
    betwixt("run jobs/night.toml --date 2024-03-01")
    records = bucket.keys("out/.betwixt/night-")[0].rpartition("/")[0]
    bucket.put(f"{records}/lock", "of a run that was killed")
    runs = [subprocess.Popen([BINARY, "run", "jobs/night.toml", "--date", f"2024-03-0{day}"]) for day in [5, 4, 3, 2]]
    assert [run.wait(120) for run in runs] == [0] * 4
    assert "x5" in bucket.get("out/latest.csv")
    numbers = [key.rpartition("/")[2].split("-")[0] for key in bucket.keys(records)]
    assert len(set(numbers)) == len(numbers) and "lock" not in numbers and "00000005" in numbers


def test_a_coordinator_runs_a_schedule_from_a_bucket_to_a_bucket(bucket, betwixt, port, start):
    nightly_job(bucket)
    bucket.put("in/2024-02-29.txt", "a b\nb c\nc d\nd e\ne a\n")
    start("coordinator", "--listen", f"127.0.0.1:{port}", "--state", "state", "--jobs", "jobs", "--threads", "1")
    assert betwixt("schedule run night --date 2024-02-29") == f"{bucket.url}/out/2024-02-29/s.csv\n"
    assert bucket.get("out/latest.csv") == "node,betweenness\n" + "".join(f"{node},1\n" for node in "abcde")
    stored = b"".join(file.read_bytes() for file in Path("state").rglob("*") if file.is_file())
    assert SECRET_KEY.encode() not in stored


def test_a_request_reads_a_folder_of_parts_only_below_an_allowed_prefix(bucket, betwixt, port, start):
    bucket.put("team/roads/part-0.txt", "a b\nb c\n")
    bucket.put("team/roads/part-1.txt", "c d\n")
    bucket.put("team-2/path.txt", PATH)
    start("coordinator", "--listen", f"127.0.0.1:{port}", "--threads", "1", "--allow-url", f"{bucket.url}/team")
    api, key = f"http://127.0.0.1:{port}/api/v1", betwixt("token --api").strip()
    assert scores(api, key, f"graph={bucket.url}/team/roads/", "-X", "POST") == PATH_SCORES
    for outside in ["team-2/path.txt", "team*/path.txt", "team/../team-2/path.txt", ""]:
        assert curl(f"{api}/jobs?graph={bucket.url}/{outside}", "-X", "POST", key=key)[0] == 403
