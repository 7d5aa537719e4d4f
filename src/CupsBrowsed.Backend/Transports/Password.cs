using System.Security.Cryptography;
using System.Text;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Backend.Transports;

/// <summary>The name and password that came with a job. They answer the challenges of one member and of no other.</summary>
/// <remarks>Not a record, whose text form would show the secret.</remarks>
internal sealed class Password(string user, string secret)
{
    private int nonceCount;

    /// <summary>The id of the member that asked for it.</summary>
    public string? Recipient { get; set; }

    public static Password? From(Func<string, string?> environment) =>
        environment("AUTH_USERNAME") is { Length: > 0 } name
        && environment("AUTH_PASSWORD") is { } secret
        && !name.Any(char.IsControl)
            ? new Password(
                environment("AUTH_DOMAIN") is { Length: > 0 } domain && !domain.Any(char.IsControl)
                    ? $"{domain}\\{name}"
                    : name,
                secret
            )
            : null;

    public IIppCredentials For(string memberId) => new MemberCredentials(this, memberId);

    /// <summary>The Digest response of RFC 7616, or of RFC 2069 when the server names no <c>qop</c>.</summary>
    /// <returns>Null when the challenge asks for something else.</returns>
    internal string? Digest(string challenge, ChallengedRequest target, string clientNonce)
    {
        // Other schemes in the same header have a realm of their own.
        var own = challenge[Math.Max(0, challenge.IndexOf("Digest ", StringComparison.OrdinalIgnoreCase))..];
        string? Parameter(string name) =>
            AuthChallenge.Parameter(own, name) is { } value && value.All(c => c is >= ' ' and <= '~') ? value : null;

        var algorithm = Parameter("algorithm")?.ToUpperInvariant() ?? "MD5";
        var protections = Parameter("qop")?.Split(',', StringSplitOptions.TrimEntries);
        if (
            Parameter("nonce") is not { } nonce
            || algorithm is not ("MD5" or "MD5-SESS" or "SHA-256" or "SHA-256-SESS")
            || protections?.Contains("auth") == false
        )
        {
            return null;
        }

        string Hash(string text) =>
            Convert.ToHexStringLower(
                CryptographicOperations.HashData(
                    algorithm.StartsWith("MD5", StringComparison.Ordinal)
                        ? HashAlgorithmName.MD5
                        : HashAlgorithmName.SHA256,
                    Encoding.UTF8.GetBytes(text)
                )
            );

        var realm = Parameter("realm") ?? "";
        var key = Hash($"{user}:{realm}:{secret}");
        key = algorithm.EndsWith("-SESS", StringComparison.Ordinal) ? Hash($"{key}:{nonce}:{clientNonce}") : key;
        var count = $"{Interlocked.Increment(ref nonceCount):x8}";
        var response = Hash(
            $"{key}:{nonce}:{(protections is null ? "" : $"{count}:{clientNonce}:auth:")}{Hash($"{target.Method}:{target.Path}")}"
        );
        return (
                Ascii.IsValid(user)
                    ? $"Digest username={Quote(user)}"
                    : $"Digest username*=UTF-8''{Uri.EscapeDataString(user)}"
            )
            + $", realm={Quote(realm)}, nonce={Quote(nonce)}, uri={Quote(target.Path)}, response={Quote(response)}"
            + (Parameter("algorithm") is { } named ? $", algorithm={named}" : "")
            + (protections is null ? "" : $", qop=auth, nc={count}, cnonce={Quote(clientNonce)}")
            + (Parameter("opaque") is { } opaque ? $", opaque={Quote(opaque)}" : "");
    }

    private static string Quote(string text) =>
        $"\"{text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    private string? Answer(string challenge, ChallengedRequest target) =>
        (
            AuthChallenge.Offers(challenge, "Digest")
                ? Digest(challenge, target, RandomNumberGenerator.GetHexString(32, lowercase: true))
                : null
        )
        ?? (
            AuthChallenge.Offers(challenge, "Basic")
                ? $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{secret}"))}"
                : null
        );

    private sealed class MemberCredentials(Password password, string memberId) : IIppCredentials
    {
        public IEnumerable<string> Answer(string challenge, ChallengedRequest target) =>
            password.Recipient == memberId && password.Answer(challenge, target) is { } answer ? [answer] : [];
    }
}
