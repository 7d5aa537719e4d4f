using CupsBrowsed.LabTests.Backend;

namespace CupsBrowsed.LabTests.Jobs;

public class FallbackTests : JobTest
{
    [Test]
    public void A_format_error_after_the_upload_moves_on_to_the_next_format()
    {
        var (queue, printer) = AddQueue("dual", PrinterModel.DualFormat);
        foreach (var state in new[] { 8, 5 })
        {
            printer.OnDocument = job =>
            {
                (job.State, job.Reason) = (state, "document-format-error");
                printer.OnDocument = null;
            };
            queue.PrintToEnd();
        }

        Assert.That(printer.Jobs.Select(job => job.State), Is.EqualTo([8, 9, 7, 9]));
        Assert.That(printer.Jobs[1].Format, Is.Not.EqualTo(printer.Jobs[0].Format));
        Client.WaitForCupsLog("trying another format [late-format]");

        printer.OnDocument = job => (job.State, job.Reason) = (8, "document-format-error");
        Assert.That(
            Client.Cups.WaitForJob(queue.Print(), IppJobState.Aborted).EndMessage(),
            Does.Contain("document-format-error")
        );
    }

    [Test]
    public void Refused_names_and_a_broken_send_document_are_worked_around()
    {
        var (queue, printer) = AddQueue("laser");
        BareJob PrintThough(Func<BareRequest, bool> refuses, int status, params string[] arguments)
        {
            printer.Before = request =>
                request.Operation is 2 or 4 or 5 or 6 && refuses(request) ? new BareReply(status) : null;
            queue.PrintToEnd(arguments);
            return printer.Printed[^1];
        }

        var user = PrintThough(
            request => request.Text("requesting-user-name").Contains('\\'),
            0x0500,
            "-U",
            @"OFFICE\pat"
        );
        var title = PrintThough(
            request => request.Text("job-name").Length > 40,
            0x0409,
            "-t",
            new string('a', 99),
            "-U",
            "a.b"
        );
        PrintThough(request => request.Operation == 6, 0x0500);

        Assert.That((user.User, title.User, printer.Printed.Count), Is.EqualTo(("pat", "a.b", 3)));
        Assert.That(printer.Jobs.Where(job => job.State < 7), Is.Empty);
        Client.WaitForCupsLog("using Print-Job [send-document]");
    }

    [Test]
    public void A_member_that_reads_slowly_but_steadily_keeps_the_job()
    {
        var (queue, printers) = AddCluster("pool", null, "A", "B");
        Array.ForEach(printers, printer => printer.BytesPerSecond = 100_000);

        Client.Cups.WaitForJob(Client.Cups.Print(queue.Name, new byte[700_000], "-o", "raw"));

        Assert.That(printers.Sum(printer => printer.Uploads), Is.EqualTo(1));
    }

    [Test]
    public void One_users_job_that_is_turned_away_lets_another_users_print()
    {
        var (queue, printer) = AddQueue("laser");
        printer.Before = request =>
            request.Operation == 5 && request.Text("requesting-user-name") == "nobody" ? new BareReply(0x0404) : null;
        var refused = queue.Print("-U", "nobody");

        queue.PrintToEnd("-U", "daemon");

        Assert.That(Client.Cups.JobState(refused), Is.LessThan(IppJobState.Canceled));
        Assert.That(printer.Printed.Select(job => job.User), Is.EqualTo(["daemon"]));
    }

    [Test]
    public void A_job_that_is_refused_for_a_password_leaves_no_empty_job()
    {
        var (queue, printer) = AddQueue("laser");
        printer.Before = request => request.HasDocument ? new BareReply(0x0402) : null;

        var job = Client.Cups.WaitForJob(queue.Print(), IppJobState.Held);

        Assert.That(job.GetString("job-hold-until"), Is.EqualTo("auth-info-required"));
        Assert.That(printer.Jobs.Select(one => one.State), Is.EqualTo([7]));
    }
}
