using System.Security.Authentication;
using System.Text;

namespace CupsBrowsed.LabTests.Backend;

public class SloppyPrinterTests : LabTest
{
    private LabHost client = null!;

    [SetUp]
    public void StartClient() => client = Lab.StartClient(avahi: false);

    [Test]
    public void Printers_with_little_ipp_get_their_job_once()
    {
        var old = PrintOn("Old", printer =>
            printer.Intercept = request =>
                request.Message.Version.Major > 1 ? request.Reply(IppStatus.VersionNotSupported) : null
        );
        Assert.That(old.Request.Message.Version, Is.EqualTo(IppVersion.V11));

        var crude = PrintOn("Crude", printer =>
            printer.InterceptHttp = request => request.Message.Version.Major > 1 ? Http("400 Bad Request") : null
        );
        Assert.That(crude.Request.Message.Version, Is.EqualTo(IppVersion.V11));

        var plain = PrintOn("Plain", printer => printer.Model = printer.Model with { CreateJob = false });
        Assert.That(plain.Request.Operation, Is.EqualTo(IppOperation.PrintJob));

        var boastful = PrintOn("Boastful", printer =>
            printer.Intercept = Refuse(IppOperation.CreateJob, IppStatus.OperationNotSupported)
        );
        Assert.That(boastful.Request.Operation, Is.EqualTo(IppOperation.PrintJob));

        var broken = PrintOn("Broken", printer =>
            printer.Intercept = Refuse(IppOperation.CreateJob, IppStatus.InternalError)
        );
        Assert.That(broken.Request.Operation, Is.EqualTo(IppOperation.PrintJob));

        PrintOn("Rude", printer =>
        {
            printer.Model = printer.Model.With(
                IppAttribute.Enum("operations-supported", [(int)IppOperation.PrintJob, (int)IppOperation.ValidateJob])
            );
            printer.InterceptHttp = request =>
                request.Operation is IppOperation.PrintJob or IppOperation.GetPrinterAttributes
                    ? null
                    : Http("501 Not Implemented");
        });

        PrintOn("Forgetful", printer => printer.Intercept = Refuse(IppOperation.GetJobAttributes, IppStatus.NotFound));
        PrintOn("Mute", printer =>
            printer.Intercept = request =>
                request.CarriesDocument ? null : request.Reply(IppStatus.OperationNotSupported)
        );

        var secure = PrintOn("Secure", printer =>
            printer.InterceptHttp = request => request.Tls == SslProtocols.None ? Http("426 Upgrade Required") : null
        );
        Assert.That(secure.Request.Tls, Is.Not.EqualTo(SslProtocols.None));

        PrintOn("SecureJobs", printer =>
            printer.InterceptHttp = request =>
                request is { Tls: SslProtocols.None, Operation: not IppOperation.GetPrinterAttributes }
                    ? Http("426 Upgrade Required")
                    : null
        );
    }

    [Test]
    public void What_a_printer_lists_and_yet_refuses_is_worked_around()
    {
        var picky = PrintOn(
            "Picky",
            printer => printer.Intercept = RefuseAttribute("print-quality"),
            "print-quality=5",
            "sides=two-sided-long-edge"
        );
        Assert.That(
            (picky.Attributes.Contains("print-quality"), picky.Attributes.GetString("sides")),
            Is.EqualTo((false, "two-sided-long-edge"))
        );
        client.WaitForCupsLog("it is sent without print-quality");

        var single = PrintOn("Single", printer => printer.Intercept = RefuseAttribute("copies"), "-n", "3");
        Assert.That((single.Copies, single.Document.PageCount), Is.EqualTo((1, 3)));

        var dual = Lab.AddPrinter("Dual", PrinterModel.DualFormat, Schemes.None);
        dual.Intercept = request =>
            request.OperationAttributes.GetString("document-format") == "image/urf"
                ? request.Reply(IppStatus.DocumentFormatNotSupported)
                : null;
        var queue = new RoutedQueue(client, "dual", dual);
        queue.PrintToEnd();
        Assert.That(dual.AllJobs.Select(job => job.State), Is.EqualTo([IppJobState.Canceled, IppJobState.Completed]));
        Assert.That(dual.Jobs.Single().Document.Format, Is.EqualTo("application/pdf"));
        Assert.That(
            dual.Requests.Where(request => request.CarriesDocument)
                .Select(request => request.Headers.ContainsKey("Content-Length")),
            Is.EqualTo([false, true]),
            "raster is sent as it is made, and a short PDF with its length"
        );

        dual.Intercept = Refuse(IppOperation.SendDocument, IppStatus.DocumentFormatError);
        Assert.That(
            client.Cups.WaitForJob(queue.Print(), IppJobState.Canceled).EndMessage(),
            Does.Contain("Dual refused the document's format")
        );

        dual.Intercept = Refuse(IppOperation.CreateJob, IppStatus.AccountLimitReached);
        Assert.That(
            client.Cups.WaitForJob(queue.Print(), IppJobState.Held).EndMessage(),
            Does.Contain("reached its limit")
        );
        Assert.That(client.IsStopped("dual"), Is.False);
    }

    [Test]
    public void A_very_long_job_is_sent_as_it_is_made_unless_the_printer_cannot_read_chunks()
    {
        const int Size = 1 << 20;
        var printer = Lab.AddPrinter("Laser", PrinterModel.PdfOnly with { MaxCopies = 1 }, Schemes.None);
        printer.DiscardDocuments = true;
        var queue = new RoutedQueue(client, "laser", printer);
        bool PrintsInChunks()
        {
            client.Cups.WaitForJob(client.Cups.Print(queue.Name, new byte[Size], "-o", "raw", "-n", "70"));
            Assert.That(printer.Jobs[^1].Length, Is.EqualTo(70 * Size));
            return !printer.Requests.Last(request => request.CarriesDocument).Headers.ContainsKey("Content-Length");
        }

        Assert.That(PrintsInChunks());
        printer.InterceptHttp = request =>
            request.Headers.ContainsKey("Content-Length") ? null : Http("411 Length Required");
        Assert.That(PrintsInChunks(), Is.False);
        Assert.That(printer.Jobs, Has.Count.EqualTo(2));
    }

    [Test]
    public void A_job_whose_confirmation_was_lost_is_not_sent_again()
    {
        PrintOn("Shy", printer => printer.Fault = Fault.DieBeforeConfirming);
        PrintOn("ShyAndPlain", printer =>
            (printer.Fault, printer.Model) = (Fault.DieBeforeConfirming, printer.Model with { CreateJob = false })
        );

        // This one goes off the network too, so the question can only be settled after its return.
        var printer = Lab.AddPrinter("Gone", announce: Schemes.None);
        printer.FaultFor = _ => printer.Jobs.Count == 0 ? Fault.DieBeforeConfirming : Fault.Nonsense;
        var queue = new RoutedQueue(client, "gone", printer);
        var id = queue.Print();
        queue.WaitForMessage("Waiting");
        printer.FaultFor = null;
        client.Cups.WaitForJob(id);
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1));
    }

    [Test]
    public void A_failure_that_is_told_only_in_the_confirmation_is_not_reported_as_printed(
        [Values(IppJobState.Aborted, IppJobState.Canceled)] IppJobState end
    )
    {
        var printer = Lab.AddPrinter("Terse", PrinterModel.PdfOnly with { CreateJob = false }, Schemes.None);
        printer.Intercept = request =>
            request.CarriesDocument
                ? request
                    .Reply(IppStatus.Ok)
                    .With(IppGroupTag.Job, IppAttribute.Integer("job-id", 7), IppAttribute.Enum("job-state", (int)end))
                : null;

        client.Cups.WaitForJob(new RoutedQueue(client, "terse", printer).Print(), end);
        Assert.That(printer.Requests.Count(request => request.CarriesDocument), Is.EqualTo(1));
    }

    private static byte[] Http(string status) =>
        Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n");

    private static Func<ReceivedRequest, IppMessage?> Refuse(IppOperation operation, IppStatus status) =>
        request => request.Operation == operation ? request.Reply(status) : null;

    private static Func<ReceivedRequest, IppMessage?> RefuseAttribute(string name) =>
        request =>
            request.Message.Attributes(IppGroupTag.Job)[name] is { } attribute
                ? request.Reply(IppStatus.AttributesOrValuesNotSupported).With(IppGroupTag.Unsupported, attribute)
                : null;

    private ReceivedJob PrintOn(string name, Action<EmulatedPrinter> quirk, params string[] arguments)
    {
        var printer = Lab.AddPrinter(name, announce: Schemes.None);
        quirk(printer);
        new RoutedQueue(client, name, printer).PrintToEnd(arguments);
        Assert.That(printer.AllJobs, Has.Count.EqualTo(1), name);
        return printer.Jobs.Single();
    }
}
