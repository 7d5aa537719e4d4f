using CupsBrowsed.Backend.Routing;
using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;
using CupsBrowsed.Lab;

namespace CupsBrowsed.UnitTests.Backend;

public class PrinterFaultTests
{
    private static readonly IppOperation[] Operations =
    [
        IppOperation.CreateJob,
        IppOperation.SendDocument,
        IppOperation.ValidateJob,
        IppOperation.PrintJob,
    ];

    [Test]
    public void No_answer_makes_the_backend_try_at_once_for_ever()
    {
        foreach (var code in Enumerable.Range(0x0100, 0x0500))
        {
            var needs = new Workarounds(@"OFFICE\pat", "Menü");
            var printer = new CupsBrowsed.Backend.Cupsd.PrinterStatus { HasValidateJob = true };
            var rows = Enumerable
                .Range(0, 20)
                .Select(_ =>
                    Operations[(int)needs.SubmissionFor(printer, false) is > 0 and var way ? way + 1 : code % 2]
                )
                .Select(operation => needs.Apply(Reply(operation, code), new FailedTry(null, 3, null, false)))
                .ToList();

            Assert.That(rows[^1].Fallback, Is.GreaterThanOrEqualTo(Fallback.AskForPassword), $"status {code:x}");
        }
    }

    [Test]
    public void A_refused_title_is_made_plain_before_the_users_name_is_touched()
    {
        var needs = new Workarounds(@"OFFICE\pat", "Menü: " + new string('x', 200));
        string Refuse() => needs.Apply(Reply(IppOperation.CreateJob, 0x0400), new FailedTry(null, 1, null, false)).Name;

        Assert.That((Refuse(), needs.User), Is.EqualTo(("title", @"OFFICE\pat")));
        Assert.That(needs.Title, Does.Match("^Men[a-z ]{20,28}$"));
        Assert.That((Refuse(), needs.User), Is.EqualTo(("user-name", "pat")));
    }

    [Test]
    public void The_manual_explains_every_row_that_the_log_can_name()
    {
        var manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "jobs.md"));

        Assert.That(
            PrinterFaults.All.Where(row => !manual.Contains($"`{row.Name}`", StringComparison.Ordinal)),
            Is.Empty
        );
    }

    private static Symptom Reply(IppOperation operation, int code) =>
        Symptom.Of(operation, new IppMessage { Code = (ushort)code });
}
