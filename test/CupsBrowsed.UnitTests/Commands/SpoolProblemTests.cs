using CupsBrowsed.Daemon.Commands;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Commands;

public class SpoolProblemTests
{
    [TestCase(IppJobState.Held, "none", "Sent to Laser", null)]
    [TestCase(IppJobState.Held, "none", "Waiting: Laser is busy; Photo does not answer", null)]
    [TestCase(IppJobState.Held, "job-incoming", "", null)]
    [TestCase(IppJobState.Pending, "none", "", null)]
    [TestCase(IppJobState.Held, "none", "Waiting: Photo does not answer", "JobWaiting Critical")]
    [TestCase(IppJobState.Held, "job-hold-until-specified", "", "JobHeld Warning")]
    [TestCase(IppJobState.Held, "job-hold-until-specified", "It may have printed", "JobHeld Critical")]
    [TestCase(IppJobState.Held, "cups-held-for-authentication", "", "JobHeld Critical")]
    [TestCase(IppJobState.Stopped, "job-completed-with-errors", "Filter failed", "JobStopped Critical")]
    public void A_job_is_a_problem_unless_it_goes_on_by_itself(
        IppJobState state,
        string reason,
        string message,
        string? kind
    )
    {
        var problem = SpoolProblems.OfJob(Job(state, reason, message));

        Assert.That(problem is null ? null : $"{problem.Kind} {problem.Severity}", Is.EqualTo(kind));
    }

    [Test]
    public void Queues_that_are_not_ours_are_not_judged_and_an_odd_name_is_quoted_for_the_shell()
    {
        var problems = SpoolProblems.Find([Paused("a;b'c", "implicitclass://x/"), Paused("Theirs", "ipp://a/")], []);

        Assert.That(problems.Select(problem => problem.Remedy), Is.EqualTo([@"cupsenable 'a;b'\''c'"]));
    }

    [Test]
    public void No_queue_with_a_problem_is_called_ready()
    {
        var report = new StatusReport("1", null, [new QueueStatus("Laser", QueueState.Ready, null, [])], [], []);

        var queue = Problems.AddTo(report, SpoolProblems.Find([Paused("Laser", "implicitclass://Laser/")], [])).Queues[
            0
        ];

        Assert.That((queue.State, queue.Problem), Is.EqualTo((QueueState.Paused, "paused")));
    }

    private static IppAttributes Paused(string name, string uri) =>
        [
            IppAttribute.Named("printer-name", name),
            IppAttribute.Uri("device-uri", uri),
            IppAttribute.Enum("printer-state", (int)IppPrinterState.Stopped),
        ];

    private static IppAttributes Job(IppJobState state, string reason, string message) =>
        [
            IppAttribute.Integer("job-id", 7),
            IppAttribute.Enum("job-state", (int)state),
            IppAttribute.Keyword("job-state-reasons", reason),
            IppAttribute.Text("job-printer-state-message", message),
        ];
}
