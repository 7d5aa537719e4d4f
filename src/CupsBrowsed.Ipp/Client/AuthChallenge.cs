namespace CupsBrowsed.Ipp;

/// <summary>Reads WWW-Authenticate. cupsd lists several schemes in one header, some without parameters.</summary>
public static class AuthChallenge
{
    public static ImmutableArray<string> Schemes(string challenge) =>
        [
            .. Items(challenge)
                .Select(item => item.Split(' ', 2)[0])
                .Where(word => word.Length is > 0 and < 32 && word.All(char.IsAsciiLetterOrDigit)),
        ];

    public static bool Offers(string challenge, string scheme) =>
        Schemes(challenge).Contains(scheme, StringComparer.OrdinalIgnoreCase);

    /// <summary>The first value of a parameter, unquoted.</summary>
    public static string? Parameter(string challenge, string name) =>
        Items(challenge)
            .Select(item => item.Split('=', 2))
            .Where(pair =>
                pair.Length == 2 && pair[0].Trim().Split(' ')[^1].Equals(name, StringComparison.OrdinalIgnoreCase)
            )
            .Select(pair => pair[1].Trim().Trim('"'))
            .FirstOrDefault();

    private static IEnumerable<string> Items(string challenge)
    {
        var quoted = false;
        var start = 0;
        for (var i = 0; i <= challenge.Length; i++)
        {
            if (i == challenge.Length || (challenge[i] == ',' && !quoted))
            {
                yield return challenge[start..i].Trim();
                start = i + 1;
            }
            else if (challenge[i] == '"')
            {
                quoted = !quoted;
            }
        }
    }
}
