using System.Security.Cryptography;
using System.Text;

namespace CupsBrowsed.LabTests.Backend;

public class AuthenticationTests : LabTest
{
    private const string Secret = "c0rrect-h0rse";

    [Test]
    public void A_server_that_wants_a_password_holds_the_job_until_it_gets_the_right_one()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Behind", announce: Schemes.None);
        var server = Lab.StartServer();
        server.AddUser("ann", Secret);
        server.Cups.AddQueue("laser", printer.Uri, arguments: ["-o", "printer-op-policy=authenticated"]);
        var daemon = client.StartDaemon("", "-d");
        client.Cups.WaitForQueue("laser_server");

        var id = client.Cups.Print("laser_server", TestDocument.Pdf());
        WaitForHold(client, id, "needs a user name and password");
        Assert.That(
            client.Cups.Queue("laser_server")!.GetStrings("auth-info-required"),
            Is.EqualTo(["username", "password"])
        );

        Authenticate(client, id, "wrong");
        WaitForHold(client, id, "did not accept the user name and password");

        Authenticate(client, id, Secret);
        client.Cups.WaitForJob(id);
        Assert.That(printer.Jobs, Has.Count.EqualTo(1));
        Assert.That(
            client.Cups.ErrorLog + daemon.Log,
            Does.Not.Contain(Secret).And.Not.Contain(Convert.ToBase64String(Encoding.UTF8.GetBytes($"ann:{Secret}")))
        );
    }

    [Test]
    public void A_job_of_several_documents_is_held_for_the_password_too()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        printer.Credentials = $"ann:{Secret}";
        var id = new RoutedQueue(client, "laser", printer).Print("job-sheets=standard");

        Assert.That(
            client.Cups.WaitForJob(id, IppJobState.Held).GetString("job-hold-until"),
            Is.EqualTo("auth-info-required")
        );
        client.WaitUntilIdle("laser");
        Authenticate(client, id, Secret);
        client.Cups.WaitForJob(id);
        Assert.That(printer.Jobs, Has.Count.EqualTo(2));
    }

    [Test]
    public void A_password_goes_only_to_the_member_that_asked_for_it()
    {
        var client = Lab.StartClient(avahi: false);
        var (asker, other) = (
            Lab.AddPrinter("Asker", announce: Schemes.None),
            Lab.AddPrinter("Other", announce: Schemes.None)
        );
        (asker.Credentials, other.Credentials, other.AcceptingJobs) = ($"ann:{Secret}", "bob:other", false);
        var queue = new RoutedQueue(client, "pool", asker, other);

        var id = queue.Print();
        WaitForHold(client, id, "Asker needs a user name and password");
        (asker.AcceptingJobs, other.AcceptingJobs) = (false, true);
        Authenticate(client, id, Secret);
        WaitForHold(client, id, "Other needs a user name and password");
        Assert.That(other.Requests.Where(request => request.Headers.ContainsKey("Authorization")), Is.Empty);

        Authenticate(client, id, "other", "bob");
        client.Cups.WaitForJob(id);
        Assert.That((asker.Jobs.Count, other.Jobs.Count), Is.EqualTo((0, 1)));
    }

    [Test]
    public void A_printer_that_asks_for_digest_gets_a_proof_and_never_the_password()
    {
        var client = Lab.StartClient(avahi: false);
        var printer = Lab.AddPrinter("Laser", announce: Schemes.None);
        string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
        printer.InterceptHttp = request =>
        {
            string? Field(string name) =>
                AuthChallenge.Parameter(request.Headers.GetValueOrDefault("Authorization") ?? "", name);
            return
                Field("response")
                == Hash(
                    $"{Hash($"ann:lab:{Secret}")}:n1:{Field("nc")}:{Field("cnonce")}:auth:{Hash("POST:/ipp/print")}"
                )
                ? null
                : (
                    "HTTP/1.1 401 No\r\nWWW-Authenticate: Basic realm=b\r\n"u8
                    + "WWW-Authenticate: Digest realm=lab, nonce=n1, qop=auth, algorithm=SHA-256\r\n"u8
                    + "Connection: close\r\n\r\n"u8
                ).ToArray();
        };
        var queue = new RoutedQueue(client, "laser", printer);

        var id = queue.Print();
        WaitForHold(client, id, "Laser needs a user name and password");
        Authenticate(client, id, Secret);

        client.Cups.WaitForJob(id);
        Assert.That(printer.Jobs, Has.Count.EqualTo(1));
        Assert.That(
            printer.Requests.Select(request => request.Headers.GetValueOrDefault("Authorization") ?? ""),
            Has.None.StartsWith("Basic")
        );
    }

    [Test]
    public void A_lone_kerberos_printer_gets_a_direct_queue_and_one_in_a_cluster_is_clearly_refused()
    {
        var client = Lab.StartClient();
        var (lone, member, open) = (
            Lab.AddPrinter("Lone", announce: Schemes.None),
            Lab.AddPrinter("Member", PrinterModel.Wide, Schemes.None),
            Lab.AddPrinter("Open")
        );
        lone.RequiresKerberos = member.RequiresKerberos = true;
        lone.Announce();
        member.Announce();
        client.StartDaemon("Cluster pool: Member Open\n");

        Assert.That(client.Cups.WaitForQueue("Lone").GetString("device-uri"), Does.Match("^ipps?://"));

        client.WaitForMembers("pool", 2, "*PageSize A2");
        var held = client.Cups.Print("pool", TestDocument.Pdf(), "PageSize=A2");
        Assert.That(
            client.Cups.WaitForJob(held, IppJobState.Held).EndMessage(),
            Does.Contain("Member accepts only Kerberos")
        );
        client.Cups.WaitForJob(client.Cups.Print("pool", TestDocument.Pdf()));
        Assert.That((member.AllJobs.Count, open.Jobs.Count), Is.EqualTo((0, 1)));
    }

    private static void WaitForHold(LabHost client, int id, string message) =>
        Eventually.True(
            () =>
                client.Cups.Job(id) is var job
                && job.GetString("job-hold-until") == "auth-info-required"
                && job.GetInteger("job-state") == (int)IppJobState.Held
                && job.EndMessage().Contains(message, StringComparison.Ordinal),
            what: $"job {id} to be held with \"{message}\""
        );

    private static void Authenticate(LabHost client, int id, string password, string user = "ann")
    {
        var reply = client.Cups.Send(
            IppMessage.Request(
                IppOperation.CupsAuthenticateJob,
                null,
                IppAttribute.Uri("job-uri", $"ipp://localhost/jobs/{id}"),
                IppAttribute.Named("requesting-user-name", "root"),
                IppAttribute.Text("auth-info", user, password)
            )
        );
        Assert.That(reply.IsSuccess, reply.StatusText);
    }
}
