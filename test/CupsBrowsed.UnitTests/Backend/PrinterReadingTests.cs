using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Backend.Health;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Backend;

public class PrinterReadingTests
{
    [TestCase("none", "Idle")]
    [TestCase("media-empty-warning", "Idle")]
    [TestCase("media-empty-report", "Idle")]
    [TestCase("toner-low", "Idle")]
    [TestCase("media-empty", "Troubled")]
    [TestCase("media-jam-error", "Troubled")]
    [TestCase("other-error", "Troubled")]
    [TestCase("offline-report", "Troubled")]
    public void Only_an_error_keeps_jobs_away(string reason, string condition) =>
        Assert.That(
            MemberHealth
                .Of(PrinterStatus.Parse([IppAttribute.Keyword("printer-state-reasons", reason)]))
                .Condition.ToString(),
            Is.EqualTo(condition)
        );

    [Test]
    public void A_printer_that_says_nothing_sensible_is_idle_and_gets_the_oldest_operation()
    {
        var status = PrinterStatus.Parse([
            IppAttribute.Enum("printer-state", 0),
            IppAttribute.Keyword("printer-is-accepting-jobs", "yes"),
            IppAttribute.Integer("queued-job-count", -1),
        ]);
        Assert.That(
            (MemberHealth.Of(status).Condition, status.HasCreateJob, status.QueuedJobs),
            Is.EqualTo((Condition.Idle, false, (int?)null))
        );
    }

    [Test]
    public void Supplies_are_read_from_printer_supply_when_there_are_no_markers() =>
        Assert.That(
            Supply.ListIn([
                IppAttribute.Text(
                    "printer-supply",
                    "index=1;type=wasteToner;maxcapacity=-2;level=5;",
                    "index=2;type=toner;maxcapacity=200;level=50;colorantname=cyan;"
                ),
                IppAttribute.Text("printer-supply-description", "Waste"),
            ]),
            Is.EqualTo([new Supply("Waste", "waste-toner", "none", -2), new Supply("cyan", "toner", "#00FFFF", 25)])
        );

    [TestCase(IppJobState.Completed, "job-completed-successfully", IppJobState.Completed)]
    [TestCase(IppJobState.Completed, "job-canceled-at-device", IppJobState.Canceled)]
    [TestCase(IppJobState.Completed, "aborted-by-system", IppJobState.Aborted)]
    [TestCase(IppJobState.Stopped, "job-completed-with-errors", IppJobState.Aborted)]
    [TestCase(IppJobState.Stopped, "printer-stopped", null)]
    [TestCase(IppJobState.Held, "job-password-wait", null)]
    public void A_jobs_end_is_read_from_its_state_and_its_reasons(IppJobState state, string reason, IppJobState? end)
    {
        var job = RemoteJobStatus.Parse([
            IppAttribute.Enum("job-state", (int)state),
            IppAttribute.Keyword("job-state-reasons", reason),
        ]);
        Assert.That(job.End, Is.EqualTo(end));
    }

    [Test]
    public void A_job_without_an_id_is_known_by_its_uri() =>
        Assert.That(RemoteJobStatus.Parse([IppAttribute.Uri("job-uri", "ipp://printer/jobs/17")]).Id, Is.EqualTo(17));
}
