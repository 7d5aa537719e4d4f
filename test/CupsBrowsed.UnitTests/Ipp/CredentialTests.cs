using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Ipp;

public class CredentialTests
{
    private const string Challenge = "Basic realm=\"CUPS, Local\", PeerCred, Local trc=\"y\"";

    [Test]
    public void Cupsds_challenge_names_three_schemes() =>
        Assert.That(AuthChallenge.Schemes(Challenge), Is.EqualTo(["Basic", "PeerCred", "Local"]));

    [Test]
    public void Cupsds_credentials_go_to_cupsd_alone()
    {
        var state = Directory.CreateTempSubdirectory("cups");
        var certificate = new string('a', 32);
        File.WriteAllText(Path.Combine(state.CreateSubdirectory("certs").FullName, "0"), certificate);
        string[] Answers(IppEndpoint cupsd, IppEndpoint asking) =>
            [
                .. new LocalCupsCredentials(cupsd, state.FullName).Answer(
                    Challenge,
                    new ChallengedRequest(asking, "POST", "/")
                ),
            ];
        var (socket, loopback, remote) = (
            IppEndpoint.Unix("/run/cups/cups.sock"),
            new IppEndpoint("localhost"),
            new IppEndpoint("print.example.org")
        );

        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                Answers(socket, socket),
                Is.EqualTo([$"PeerCred {Environment.UserName}", $"Local {certificate}"])
            );
            Assert.That(Answers(loopback, loopback), Is.EqualTo([$"Local {certificate}"]));
            Assert.That(Answers(loopback, loopback with { Port = 60000 }), Is.Empty);
            Assert.That(Answers(remote, remote), Is.Empty);
        }

        state.Delete(recursive: true);
    }

    [TestCase("fe80::1%eth0", "a b/c?d#e", "ipp://[fe80::1]:631/a%20b/c%3Fd%23e")]
    [TestCase("evil\r\nX: y", "/x", "ipp://evil%0D%0AX%3A%20y:631/x")]
    public void Announced_text_stays_inside_its_part_of_the_uri(string host, string resource, string uri) =>
        Assert.That(new IppEndpoint(host, 631, resource).PrinterUri, Is.EqualTo(uri));
}
