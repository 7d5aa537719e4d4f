namespace CupsBrowsed.LabTests.Backend;

/// <summary>cupsd starts the backend for each document, and has ways of its own between them.</summary>
public class SeveralDocumentsTests : LabTest
{
    private const int Job = 1;

    private LabHost client = null!;
    private EmulatedPrinter printer = null!;
    private RoutedQueue queue = null!;

    private IEnumerable<int> PagesPrinted => printer.AllJobs.Select(job => job.Document.PageCount);

    [SetUp]
    public void StartQueue()
    {
        client = Lab.StartClient(avahi: false);
        printer = Lab.AddPrinter("Laser", PrinterModel.PdfOnly, Schemes.None);
        queue = new RoutedQueue(client, "laser", printer);
    }

    [Test]
    public void Nothing_of_a_job_is_sent_while_it_is_held()
    {
        printer.StopListening();
        Print(1, 2, 3);
        queue.WaitForMessage("Waiting");
        client.Run("lp", "-i", $"{Job}", "-H", "hold");
        WaitUntilHeld();

        printer.Listen();
        client.Run("lp", "-i", $"{Job}", "-H", "resume");
        client.Cups.WaitForJob(Job);
        Assert.That(PagesPrinted, Is.EqualTo([1, 2, 3]));
    }

    [Test]
    public void A_job_that_is_refused_halfway_is_held_and_goes_on_from_there_but_a_restart_prints_it_whole()
    {
        printer.Intercept = request =>
            request.Operation == IppOperation.CreateJob && printer.Jobs.Count == 1
                ? request.Reply(IppStatus.Forbidden)
                : null;
        Print(1, 1, 2);
        WaitUntilHeld();

        printer.Intercept = null;
        client.Run("lp", "-i", $"{Job}", "-H", "resume");
        client.Cups.WaitForJob(Job);
        Assert.That(PagesPrinted, Is.EqualTo([1, 1, 2]));

        client.Run("lp", "-i", $"{Job}", "-H", "restart");
        printer.WaitForJob(6);
        Assert.That(PagesPrinted, Is.EqualTo([1, 1, 2, 1, 1, 2]));
    }

    [Test]
    public void Cancelling_a_job_before_its_last_document_frees_the_queue([Values] bool atPrinter)
    {
        (printer.PrintDuration, printer.AcceptingJobs) = (Timeout.InfiniteTimeSpan, atPrinter);
        Print(2, 3);
        queue.WaitForMessage(atPrinter ? "Printing on" : "Waiting");
        client.Run("cancel", $"{Job}");

        (printer.PrintDuration, printer.AcceptingJobs) = (TimeSpan.Zero, true);
        queue.PrintToEnd();
        Assert.That(
            printer.AllJobs.Select(job => job.State),
            Is.EqualTo<IppJobState[]>(
                atPrinter ? [IppJobState.Canceled, IppJobState.Completed] : [IppJobState.Completed]
            )
        );
    }

    private void WaitUntilHeld()
    {
        client.Cups.WaitForJob(Job, IppJobState.Held);
        client.WaitUntilIdle("laser");
    }

    private void Print(params int[] pageCounts)
    {
        Array.ForEach(pageCounts, pages => client.WriteFile($"/tmp/{pages}.pdf", TestDocument.Pdf(pages)));
        client.Run(["lp", "-d", "laser", .. pageCounts.Select(pages => $"/tmp/{pages}.pdf")]);
    }
}
