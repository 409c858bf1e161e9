//! The page's addresses. Those under `api/` serve the page of the same release, and no other client.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, to_bytes};
use axum::extract::{Path, Query, State};
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use forthwith_forth::MAX_FILE_BYTES;
use forthwith_proto::v1::{Job, JobState};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::Semaphore;
use tonic::Status;

use super::cache::Cache;
use super::document::LIVE;
use super::form::Form;
use super::metrics;
use super::view::{View, report_start};
use crate::ledger::JobId;
use crate::service::{Service, blocking};

const JOBS_LISTED: usize = 200;
/// The live view does not wait longer than this for fresh findings.
const LIVE_PATIENCE: Duration = Duration::from_secs(1);
/// How many tasks are held in memory while they arrive, and how long each may take.
const UPLOADS: usize = 4;
const UPLOAD_TIME: Duration = Duration::from_secs(120);

struct Shared {
    service: Service,
    cache: Cache,
    uploads: Semaphore,
}

type Page = State<Arc<Shared>>;

pub fn routes(service: Service) -> Router {
    Router::new()
        .route("/", get(live))
        .route("/metrics", get(metrics))
        .route("/api/overview", get(overview))
        .route("/api/read", post(preview))
        .route("/api/jobs", post(submit))
        .route("/api/jobs/{id}", get(job))
        .route("/api/jobs/{id}/report", get(report))
        .route("/api/jobs/{id}/cancel", post(cancel))
        .route("/api/jobs/{id}/extend", post(extend))
        .with_state(Arc::new(Shared { service, cache: Cache::default(), uploads: Semaphore::new(UPLOADS) }))
}

async fn live() -> impl IntoResponse {
    let policy = format!("{}; frame-ancestors 'none'", LIVE.policy);
    ([(header::CONTENT_SECURITY_POLICY, policy)], Html(LIVE.html.as_str()))
}

async fn metrics(page: Page) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, metrics::CONTENT_TYPE)], metrics::text(&page.service))
}

async fn overview(page: Page) -> Json<Value> {
    let (jobs, counts, workers) =
        page.service.view(|ledger| (ledger.latest_jobs(JOBS_LISTED), ledger.job_counts(), ledger.workers()));
    Json(json!({
        "jobs": jobs,
        "all_jobs": counts.values().sum::<usize>(),
        "running_jobs": counts.get(&JobState::Running).unwrap_or(&0),
        "workers": workers,
        "trouble": page.service.trouble().as_ref().map(Status::message),
    }))
}

impl Shared {
    async fn view(&self, id: JobId, patience: Duration) -> Option<View> {
        let mut detail = self.service.view(|ledger| ledger.job_detail(id)).ok()?;
        detail.job.note = self.service.job(id).ok()?.note;
        let entry = self.cache.get(&self.service, &detail.job, patience).await;
        let mut view = View::from(detail);
        (view.version, view.findings) = entry.map(|entry| (entry.version, entry.findings)).unzip();
        Some(view)
    }
}

#[derive(Deserialize)]
struct Known {
    known: Option<String>,
}

async fn job(page: Page, Path(id): Path<JobId>, Query(Known { known }): Query<Known>) -> Json<Option<View>> {
    let mut view = page.view(id, LIVE_PATIENCE).await;
    view.iter_mut().filter(|view| view.version == known).for_each(|view| view.findings = None);
    Json(view)
}

async fn report(page: Page, Path(id): Path<JobId>) -> Response {
    let Some(view) = page.view(id, Duration::MAX).await else {
        return (StatusCode::NOT_FOUND, format!("There is no job {id}.")).into_response();
    };
    let attachment = format!("attachment; filename=job-{id}.html");
    ([(header::CONTENT_DISPOSITION, attachment)], Html(format!("{}{}", report_start(), view.entry()))).into_response()
}

/// A refusal is an ordinary answer, for the page to show. With an error status a browser would log it as a fault.
fn outcome(result: Result<(Job, Vec<String>), Status>) -> Json<Value> {
    Json(match result {
        Ok((job, notes)) => json!({ "job": job.id, "notes": notes }),
        Err(status) => json!({ "refused": status.message() }),
    })
}

/// The bytes of a task, or why they did not arrive.
async fn upload(body: Body) -> Result<Bytes, (StatusCode, String)> {
    // The reader refuses a file that is one byte too long in its own words, and the page sends no more than that.
    match tokio::time::timeout(UPLOAD_TIME, to_bytes(body, MAX_FILE_BYTES + 1)).await {
        Ok(Ok(bytes)) => Ok(bytes),
        Ok(Err(_)) => {
            let cause = format!("The task was cut short, or is over the limit of {} MiB.", MAX_FILE_BYTES >> 20);
            Err((StatusCode::PAYLOAD_TOO_LARGE, cause))
        }
        Err(_) => Err((StatusCode::REQUEST_TIMEOUT, "The task took too long to arrive.".into())),
    }
}

async fn preview(page: Page, Query(form): Query<Form>, body: Body) -> Result<Json<Value>, (StatusCode, String)> {
    let _turn = page.uploads.acquire().await;
    let bytes = upload(body).await?;
    Ok(match blocking(move || form.preview(&bytes)).await.and_then(|read| read.map_err(Status::invalid_argument)) {
        Ok(preview) => Json(json!(preview)),
        Err(status) => outcome(Err(status)),
    })
}

async fn submit(page: Page, Query(form): Query<Form>, body: Body) -> Result<Json<Value>, (StatusCode, String)> {
    let _turn = page.uploads.acquire().await;
    let bytes = upload(body).await?;
    let submitted = async {
        let (request, notes) = blocking(move || form.read(&bytes)).await?.map_err(Status::invalid_argument)?;
        Ok((page.service.submit(request).await?, notes))
    };
    Ok(outcome(submitted.await))
}

async fn cancel(page: Page, Path(id): Path<JobId>) -> Json<Value> {
    outcome(page.service.cancel(id).await.map(|job| (job, Vec::new())))
}

#[derive(Deserialize)]
struct More {
    seconds: f64,
}

async fn extend(page: Page, Path(id): Path<JobId>, Query(More { seconds }): Query<More>) -> Json<Value> {
    outcome(page.service.extend(id, Some(seconds), "").await.map(|job| (job, Vec::new())))
}
