using CupsBrowsed.Backend.Transports;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.UnitTests.Backend;

public class PasswordTests
{
    private static readonly ChallengedRequest Target = new(new IppEndpoint("printer.local"), "GET", "/dir/index.html");

    /// <summary>The example of RFC 7616, section 3.9.1.</summary>
    [TestCase("MD5", "8ca523f5e9506fed4657c9700eebdbec")]
    [TestCase("SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1")]
    public void Digest_responses_match_the_standard(string algorithm, string response)
    {
        var challenge =
            $"Basic realm=\"other\", Digest realm=\"http-auth@example.org\", qop=\"auth, auth-int\", algorithm={algorithm}, "
            + "nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\", opaque=\"o\"";

        var header = new Password("Mufasa", "Circle of Life").Digest(
            challenge,
            Target,
            "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"
        )!;

        Assert.That(AuthChallenge.Parameter(header, "response"), Is.EqualTo(response));
        Assert.That(
            (AuthChallenge.Parameter(header, "nc"), AuthChallenge.Parameter(header, "opaque")),
            Is.EqualTo(("00000001", "o"))
        );
    }

    [TestCase("Basic realm=\"x\"", "Basic YW5uOnB3")]
    [TestCase("Basic realm=\"x\", Digest realm=\"x\", nonce=\"n\"", "Digest username=\"ann\"")]
    [TestCase("Digest nonce=\"n\", algorithm=SHA-512-256, Basic", "Basic YW5uOnB3")]
    [TestCase("Digest nonce=\"n\r\nHost: other\"", null)]
    [TestCase("Negotiate, PeerCred, Local trc=\"y\"", null)]
    public void The_safest_scheme_on_offer_is_answered(string challenge, string? start) =>
        Assert.That(
            new Password("ann", "pw") { Recipient = "a" }
                .For("a")
                .Answer(challenge, Target)
                .SingleOrDefault()
                ?.Split(',')[0],
            Is.EqualTo(start)
        );

    [Test]
    public void Only_the_recipient_gets_an_answer()
    {
        var password = new Password("ann", "pw");
        Assert.That(password.For("a").Answer("Basic", Target), Is.Empty);
        password.Recipient = "b";
        Assert.That(password.For("a").Answer("Basic", Target), Is.Empty);
        Assert.That(password.For("b").Answer("Basic", Target), Is.Not.Empty);
    }

    [Test]
    public void A_domain_goes_before_the_name()
    {
        var password = Password.From(
            new Dictionary<string, string>
            {
                ["AUTH_DOMAIN"] = "corp",
                ["AUTH_USERNAME"] = "ann",
                ["AUTH_PASSWORD"] = "pw",
            }.GetValueOrDefault
        )!;
        password.Recipient = "a";
        Assert.That(
            password.For("a").Answer("Basic", Target),
            Is.EqualTo([$"Basic {Convert.ToBase64String("corp\\ann:pw"u8)}"])
        );
    }
}
